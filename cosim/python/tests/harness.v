// Bare pins, for a host and chips that are all models.
module harness (
    input [1:0] nand_ce_n,
    input nand_cle,
    input nand_ale,
    input nand_we_n,
    input nand_re_n,
    input nand_wp_n,
    input nand_rb_n,
    input [7:0] nand_io
);
endmodule
