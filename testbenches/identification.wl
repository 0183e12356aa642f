# Read ID, the unique ID and the start of the parameter page, in the power-on mode.
version 1
die tiny

cmd 90                  # nothing counts before the first reset
violation reset_first
probe decoder_state = POWER_ON
cmd ff
wait = 425
cmd 90
addr 00
read 10 = 57 4c 03 04 08 02 00 00 57 4c
cmd 90
addr 20
read 5 = 4f 4e 46 49 4f
cmd 90
addr 40
read 2 = 00 00

cmd ed
addr 00
wait = 305
read 12 = 57 4f 52 44 4c 49 4e 45 2d 44 49 45
read 4
read 4 = a8 b0 ad bb
read 13

cmd ec
addr 00
status = 80             # a host without R/B# polls, and then asks for the data again
wait = 1275
status = e0
cmd 00
read 10 = 4f 4e 46 49 fe 01 4c 04 7f 12
cmd 05
column 592              # the third copy's geometry
cmd e0
read 20 = 00 08 00 00 40 00 00 08 00 00 40 00 30 00 00 00 40 00 00 00

cmd ec                  # no page has another address
addr 40
wait = 0
read 1 = zz
cmd ed
addr 01
wait = 0
read 1 = zz
