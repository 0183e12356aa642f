# Program, read and erase on several planes, each in a block of its own.
version 1
die tiny

start
cmd 80
page 0/1/30
write r0*20
cmd 11
wait = 0
cmd 80
page 1/2/30
write r1*20
cmd 11
wait = 0
cmd 80
page 2/3/30
write r2*20
cmd 11
wait = 0
cmd 80
page 3/4/30
write r3*20
cmd 10
until phase = PROGRAM_PULSE
probe plane_select = f
probe block = 0004000300020001
wait
status = e0

cmd 00
page 3/4/30
cmd 32
cmd 00
page 1/2/30
cmd 32
cmd 00
page 0/1/30
cmd 32
cmd 00
page 2/3/30
cmd 30
wait
read 20 = r2*20         # the last plane's data comes first
cmd 06
page 0/1/30
cmd e0
read 20 = r0*20
cmd 06
page 1/2/30
cmd e0
read 20 = r1*20
cmd 06
page 3/4/30
cmd e0
read 20 = r3*20

cmd 60                  # a partial erase of two planes
row 0/1
addr 03
cmd d1
cmd 60
row 3/4
addr 03
cmd d0
wait = 13925
status = e0
read-page 0/1/30 20 = ff*20
read-page 1/2/30 20 = r1*20
read-page 3/4/30 20 = ff*20

cmd 60
row 1/2
cmd d1
cmd 60
row 2/3
cmd d0
wait = 14325
read-page 1/2/30 20 = ff*20
read-page 2/3/30 20 = ff*20
