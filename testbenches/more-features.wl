# Drive strength, read retry and NV-DDR2's pads: what they take, and what they outlast.
version 1
die tiny

start
cmd ee
addr 10
wait
read 4 = 02 00*3

cmd ef
addr 10
write 03 00 00 00
wait
cmd ee
addr 10
wait
read 4 = 03 00*3

cmd ef
addr 10
write 04 00 00 00
wait
cmd ee
addr 10
wait
read 4 = 03 00*3

cmd ef
addr 89
write 1f 00 00 00
wait
cmd ee
addr 89
wait
read 4 = 1f 00*3

cmd ef
addr 89
write 20 00 00 00
wait
cmd ee
addr 89
wait
read 4 = 1f 00*3

cmd ef
addr 02
write 37 00 00 00
wait
cmd ee
addr 02
wait
read 4 = 37 00*3

# The die offers no warm-up cycles, and no NV-DDR2 mode faster than its clock.
cmd ef
addr 02
write 01 11 00 00
wait
cmd ee
addr 02
wait
read 4 = 37 00*3

cmd ef
addr 01
write 25 00 00 00
wait
cmd ee
addr 01
wait
read 4 = 15 00*3

cmd d5                  # the same for one LUN
addr 00 89
write 05 00 00 00
wait = 305
cmd ff
wait
cmd d4
addr 00 89
wait = 305
read 4 = 05 00*3
power-cycle
start
cmd ee
addr 89
wait
read 4 = 00*4
