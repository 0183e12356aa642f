// A list as simulators take it.
# Another kind of comment
/* and a
   third */
+incdir+ip+"my inc" +define+A+W=8'hff+S="x+y" -DB=2 -GN=3 +libext+.v+.sv
-sverilog -timescale=1ns/1ps --top-module top -Wno-fatal \
  -y ip -v ip/c.sv -Iip
