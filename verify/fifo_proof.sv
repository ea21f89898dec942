// What the stream buffer promises, for any input at all. DEPTH, IN_FLIGHT and WIDTH come from config.vh.
module fifo_proof (
    input wire clock,
    input wire reset,
    input wire sink_valid,
    input wire [`WIDTH-1:0] sink_data,
    input wire source_ready,
    // Chooses the beat that is followed through the buffer. What holds for any one beat holds for all.
    input wire choose
);
    wire sink_ready, source_valid, room, empty;
    wire [`WIDTH-1:0] source_data;
    fifo dut (.*);

    wire enters = sink_valid && sink_ready;
    wire leaves = source_valid && source_ready;

    // The reference: how many beats are inside, and how many of them are ahead of the chosen one.
    reg [11:0] held = 0, ahead = 0;
    reg following = 0;
    reg [`WIDTH-1:0] chosen;
    always @(posedge clock) begin
        held <= held + enters - leaves;
        if (following && leaves) {following, ahead} <= {ahead != 0, ahead - 12'd1};
        if (!following && enters && choose) {following, ahead, chosen} <= {1'b1, held - leaves, sink_data};
        if (reset) {held, following} <= 0;
    end

    reg stalled = 0, waited = 0;
    reg [`WIDTH-1:0] stalled_data;
    // Clocks since `room` was high, up to one more than it vouches for.
    reg [11:0] since_room = `IN_FLIGHT;
    always @(posedge clock) begin
        stalled <= source_valid && !source_ready && !reset;
        stalled_data <= source_data;
        waited <= held > leaves && !reset;
        since_room <= room ? 0 : since_room + (since_room < `IN_FLIGHT);
    end

    always @(*) begin
        stable: assert (!stalled || source_valid && source_data == stalled_data);
        nothing_invented: assert (!source_valid || held != 0);
        nothing_lost: assert (!waited || source_valid);
        in_order: assert (!(following && ahead == 0 && source_valid) || source_data == chosen);
        takes_its_depth: assert (held >= `DEPTH || sink_ready);
        room_is_kept: assert (!(room || since_room < `IN_FLIGHT) || sink_ready);
        empty_is_true: assert (empty == (held == 0));
    end

    // Induction needs to know how the buffer's state stands to the reference. These are proved too.
    (* hierconn *) wire [11:0] \dut.level_q , \dut.read_at_q , \dut.write_at_q ;
    (* hierconn *) wire \dut.ram_read_enable , \dut.ram_write_enable ;
    `include "words.vh"
    wire [11:0] level = \dut.level_q , read_at = \dut.read_at_q , write_at = \dut.write_at_q ;
    wire [11:0] chosen_at = (read_at + ahead - source_valid) % `DEPTH;
    always @(*) begin
        assert (level <= `DEPTH && held == level + source_valid);
        assert (read_at < `DEPTH && write_at == (read_at + level) % `DEPTH);
        assert (source_valid || level <= 1);
        assert (since_room <= `IN_FLIGHT);
        if (room) assert (level < `DEPTH - `IN_FLIGHT);
        if (since_room < `IN_FLIGHT) assert (level < `DEPTH - `IN_FLIGHT + since_room + 1);
        if (following) assert (ahead < held);
        if (following && ahead >= source_valid) assert (words[chosen_at*`WIDTH+:`WIDTH] == chosen);
        // Synthesis is told that this never happens.
        no_collision: assert (!(\dut.ram_read_enable && \dut.ram_write_enable && read_at == write_at));
    end
endmodule
