# Each NV-DDR2 mode carries data, and the pins of one burst each way, edge by edge.
version 1
die tiny die.clock_ps=1875

start

cmd ef
addr 01
write 20 00 00 00
wait
cmd ee
addr 01
wait
read 4 = 20 00*3
program 0/0/0 r0*22
status = e0
read-page 0/0/0 22 = r0*22

cmd ef
addr 01
write 21 00 00 00
wait
cmd ee
addr 01
wait
read 4 = 21 00*3
program 0/0/1 r1*22
status = e0
read-page 0/0/1 22 = r1*22

cmd ef
addr 01
write 22 00 00 00
wait
cmd ee
addr 01
wait
read 4 = 22 00*3
program 0/0/2 r2*22
status = e0
read-page 0/0/2 22 = r2*22

cmd ef
addr 01
write 23 00 00 00
wait
cmd ee
addr 01
wait
read 4 = 23 00*3
program 0/0/3 r3*22
status = e0
read-page 0/0/3 22 = r3*22

cmd ef
addr 01
write 24 00 00 00
wait
cmd ee
addr 01
wait
read 4 = 24 00*3
program 0/0/4 r4*22
status = e0
read-page 0/0/4 22 = r4*22

cmd ef
addr 01
write 25 00 00 00
wait
cmd ee
addr 01
wait
read 4 = 25 00*3
program 0/0/5 r5*22
status = e0
read-page 0/0/5 22 = r5*22

cmd ef
addr 01
write 26 00 00 00
wait
cmd ee
addr 01
wait
read 4 = 26 00*3
program 0/0/6 r6*22
status = e0
read-page 0/0/6 22 = r6*22

cmd ef
addr 01
write 27 00 00 00
wait
cmd ee
addr 01
wait
read 4 = 27 00*3
program 0/0/7 r7*22
status = e0
read-page 0/0/7 22 = r7*22

cmd ef
addr 01
write 28 00 00 00
wait
cmd ee
addr 01
wait
read 4 = 28 00*3
program 0/0/8 r8*22
status = e0
read-page 0/0/8 22 = r8*22

# The next mode is not offered.
cmd ef
addr 01
write 29 00 00 00
wait
cmd ee
addr 01
wait
read 4 = 28 00*3

cmd 90
addr 20
read 4 = 4f 4e 46 49
cmd ec
addr 00
wait
read 4 = 4f 4e 46 49
cmd fc                  # a synchronous reset keeps the interface
wait = 422
probe nv_ddr2 = 1
cmd fa                  # and so does a LUN's
row 0/0/0
wait = 422
probe timing_mode = 8

cmd 80
page 1/0/0
pins 60 ale=0 dqs=1
pins 8 dqs=0 dq=ee      # the preamble carries nothing
pins 2 dqs=1 dq=12
pins 4 dqs=0 dq=34
pins 14 cle=1           # the postamble's hold
pins 2 dqs=1 dq=ee
cmd 10
wait
read-page 1/0/0 4 = 12 34 ff ff

cmd 90
addr 00
pins 60 ale=0
pins 8 re_n=0           # the preamble drives DQS low
probe dqs_oe = 1
probe dqs = 0
pins 3 re_n=1
probe dq = 57
probe dqs = 1
pins 3 re_n=0           # an ID's byte comes twice
probe dq = 57
probe dqs = 0
pins 3 re_n=1
probe dq = 4c
pins 40 re_n=0          # driven for as long as the host stays
probe dq_oe = 1
pins 14 ce_n=1
pins 2 re_n=1
probe dq_oe = 0

cmd ff
wait
probe nv_ddr2 = 0
