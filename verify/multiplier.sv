// Prints the multiplier's output for seeded factors, a quarter of them extreme.
module bench;
    reg clock = 0;
    reg [17:0] x = 0, c = 0;
    wire [35:0] p;
    integer seed = 1;
    product under_test(.*);

    function [17:0] factor(input [31:0] noise);
        factor = noise[31:30] == 0 ? {noise[0], {17{noise[1]}}} : noise[17:0];
    endfunction

    initial begin
        repeat (20000) begin
            #5 clock = 1;
            #5 clock = 0;
            $display("product %h", p);
            x = factor($random(seed));
            c = factor($random(seed));
        end
        $finish;
    end
endmodule
