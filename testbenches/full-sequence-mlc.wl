# A full-sequence program of two levels, which has no third.
version 1
die tiny die.bits_per_cell=2

start
cmd 01
cmd 80
page 0/0/2
write r1*12
cmd 1a
wait = 105
cmd 02
program 0/0/2 r2*12
status = e0
read-page 0/0/4 12 = r1*12
read-page 0/0/5 12 = r2*12
cmd 03
program 0/0/3 00
status = e1
