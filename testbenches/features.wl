# Each timing mode, with and without DDR, carries data.
version 1
die tiny

start

cmd ef
addr 01
write 00 00 00 00
wait = 305
cmd ee
addr 01
wait = 305
read 4 = 00 00 00 00
program 0/0/0 r0*21
read-page 0/0/0 21 = r0*21

cmd ef
addr 01
write 10 00 00 00
wait = 305
cmd ee
addr 01
wait = 305
read 4 = 10 00 00 00
program 1/0/0 r0*21
read-page 1/0/0 21 = r0*21

cmd ef
addr 01
write 01 00 00 00
wait = 305
cmd ee
addr 01
wait = 305
read 4 = 01 00 00 00
program 0/0/1 r1*21
read-page 0/0/1 21 = r1*21

cmd ef
addr 01
write 11 00 00 00
wait = 305
cmd ee
addr 01
wait = 305
read 4 = 11 00 00 00
program 1/0/1 r1*21
read-page 1/0/1 21 = r1*21

cmd ef
addr 01
write 02 00 00 00
wait = 305
cmd ee
addr 01
wait = 305
read 4 = 02 00 00 00
program 0/0/2 r2*21
read-page 0/0/2 21 = r2*21

cmd ef
addr 01
write 12 00 00 00
wait = 305
cmd ee
addr 01
wait = 305
read 4 = 12 00 00 00
program 1/0/2 r2*21
read-page 1/0/2 21 = r2*21

cmd ef
addr 01
write 03 00 00 00
wait = 305
cmd ee
addr 01
wait = 305
read 4 = 03 00 00 00
program 0/0/3 r3*21
read-page 0/0/3 21 = r3*21

cmd ef
addr 01
write 13 00 00 00
wait = 305
cmd ee
addr 01
wait = 305
read 4 = 13 00 00 00
program 1/0/3 r3*21
read-page 1/0/3 21 = r3*21

cmd ef
addr 01
write 04 00 00 00
wait = 305
cmd ee
addr 01
wait = 305
read 4 = 04 00 00 00
program 0/0/4 r4*21
read-page 0/0/4 21 = r4*21

cmd ef
addr 01
write 14 00 00 00
wait = 305
cmd ee
addr 01
wait = 305
read 4 = 14 00 00 00
program 1/0/4 r4*21
read-page 1/0/4 21 = r4*21

cmd ef
addr 01
write 05 00 00 00
wait = 305
cmd ee
addr 01
wait = 305
read 4 = 05 00 00 00
program 0/0/5 r5*21
read-page 0/0/5 21 = r5*21

cmd ef
addr 01
write 15 00 00 00
wait = 305
cmd ee
addr 01
wait = 305
read 4 = 15 00 00 00
program 1/0/5 r5*21
read-page 1/0/5 21 = r5*21

cmd ef                  # a mode that does not exist changes nothing
addr 01
write 06 00 00 00
wait
cmd ef                  # nor does an unknown interface
addr 01
write 31 00 00 00
wait
cmd ef                  # nor another address
addr 03
write 01 00 00 00
wait
probe timing_mode = 5
probe ddr = 1
cmd ee
addr 03
wait
read 4 = 00*4
cmd ff
wait
cmd ee
addr 01
wait
read 4 = 00*4
