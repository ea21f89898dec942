// Plays commands.hex into the module `CORE under a fixed pattern of gaps and stalls, and prints each beat with its cycle.
// It stops with an error if any output bit is X or Z after reset, whether or not its stream is valid.
module bench;
    localparam TIMEOUT = 10000;

    reg clock = 0, reset = 1;
    reg [31:0] s_axis_tdata = 0;
    reg s_axis_tvalid = 0, m_axis_grid_tready = 0, m_axis_iq_tready = 0;
    wire s_axis_tready, m_axis_grid_tvalid, m_axis_grid_tlast, m_axis_iq_tvalid, m_axis_iq_tlast;
    wire [191:0] m_axis_grid_tdata;
    wire [127:0] m_axis_iq_tdata;
    wire [31:0] status, capabilities;
    `CORE core (.*);

    reg [31:0] words[0:`WORDS-1];
    initial $readmemh("commands.hex", words);
    always #5 clock = !clock;

    integer cycle = 0, idle = 0, sent = 0, grid_symbols = 0, iq_symbols = 0;
    reg [15:0] noise = 1;
    always @(posedge clock) begin
        cycle <= cycle + 1;
        idle <= idle + 1;
        noise <= {noise[14:0], noise[15] ^ noise[14] ^ noise[12] ^ noise[3]};
        reset <= 0;
        m_axis_grid_tready <= |noise[2:0];
        m_axis_iq_tready <= |noise[9:6];
        if (!reset) begin
            if (^{s_axis_tready, m_axis_grid_tvalid, m_axis_grid_tlast, m_axis_grid_tdata, m_axis_iq_tvalid,
                  m_axis_iq_tlast, m_axis_iq_tdata, status, capabilities} === 1'bx)
                $fatal(1, "X at cycle %0d: tready %b, grid %b %b %h, iq %b %b %h, status %h, capabilities %h", cycle,
                       s_axis_tready, m_axis_grid_tvalid, m_axis_grid_tlast, m_axis_grid_tdata, m_axis_iq_tvalid,
                       m_axis_iq_tlast, m_axis_iq_tdata, status, capabilities);
            if (s_axis_tvalid && s_axis_tready) begin
                sent = sent + 1;
                idle <= 0;
            end
            if (!s_axis_tvalid || s_axis_tready) begin
                s_axis_tvalid <= sent < `WORDS && |noise[13:12];
                s_axis_tdata <= sent < `WORDS ? words[sent] : 0;
            end
            if (m_axis_grid_tvalid && m_axis_grid_tready) begin
                $display("grid %0d %b %h", cycle, m_axis_grid_tlast, m_axis_grid_tdata);
                grid_symbols <= grid_symbols + m_axis_grid_tlast;
                idle <= 0;
            end
            if (m_axis_iq_tvalid && m_axis_iq_tready) begin
                $display("iq %0d %b %h", cycle, m_axis_iq_tlast, m_axis_iq_tdata);
                iq_symbols <= iq_symbols + m_axis_iq_tlast;
                idle <= 0;
            end
            if (status != 0) $fatal(1, "status %h at cycle %0d", status, cycle);
            if (idle == TIMEOUT) $fatal(1, "the core has stopped at cycle %0d", cycle);
            if (grid_symbols >= `SYMBOLS && iq_symbols >= `SYMBOLS) begin
                $display("done %0d %h", cycle, capabilities);
                $finish;
            end
        end
    end
endmodule
