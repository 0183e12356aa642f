# Faults in the array: bad blocks, writes that never verify, wear-out and lost power.
version 1
die tiny

start
fault bad 0/2
read-page 0/2/0+2048 1 = 00
read-page 0/2/47+2048 1 = 00
read-page 0/3/0+2048 1 = ff
erase 0/2
status = e1
probe loop_count = 4

fault program 1/0       # failure is kept for each plane
cmd 80
page 0/0/0
write r1*16
cmd 11
program 1/0/0 r2*16
probe loop_count = 5
status = e1
cmd 78
row 0/0
read 1 = e0
cmd 78
row 1/0
read 1 = e1
read-page 0/0/0 16 = r1*16

fault erase 2/0
cmd 60
row 2/0
cmd d1
erase 3/0
cmd 78
row 2/0
read 1 = e1
cmd 78
row 3/0
read 1 = e0

fault bit-line 3 0      # the RTL's own verify sees this one
program 3/1/0 01
status = e0
program 3/1/1 00
status = e1

fault wear 0/5 2999
erase 0/5 2
status = e0
erase 0/5 3             # wear is counted by layer
status = e0
erase 0/5 2
status = e1

cmd 80
page 0/6/0
write r3*16
cmd 10
until phase = PROGRAM_PULSE
power-cycle
start
read-page 0/6/0 16 != r3*16
read-page 0/0/0 16 = r1*16
cmd 60
row 0/0
cmd d0
until phase = ERASE_PULSE
power-cycle
start
read-page 0/0/0 16 != r1*16
erase 0/0
read-page 0/0/0 16 = ff*16
