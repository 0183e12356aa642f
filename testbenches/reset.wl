# Reset in each phase of a read, a program and an erase.
version 1
die tiny

start
program 3/0/0 r9*16

cmd 00
page 3/0/0
cmd 30
until phase = DECODE
cmd ff
wait
start

cmd 00
page 3/0/0
cmd 30
until phase = READ_SETUP
cmd ff
wait
start

cmd 00
page 3/0/0
cmd 30
until phase = READ_SENSE
cmd ff
wait
start

cmd 00
page 3/0/0
cmd 30
until phase = READ_RECOVER
cmd ff
wait
start

cmd 00
page 3/0/0
cmd 30
until phase = FETCH
cmd ff
wait
start

cmd 80
page 0/0/1
write r1*16
cmd 10
until phase = PROGRAM_CHECK
cmd ff
wait
status = e0
start

cmd 80
page 0/0/2
write r2*16
cmd 10
until phase = PRECHARGE
cmd ff
wait
status = e0
start

cmd 80
page 0/0/3
write r3*16
cmd 10
until phase = PASS
cmd ff
wait
status = e0
start

cmd 80
page 0/0/4
write r4*16
cmd 10
until phase = PROGRAM_PULSE
cmd ff
wait
status = e0
start

cmd 80
page 0/0/5
write r5*16
cmd 10
until phase = PROGRAM_VERIFY
cmd ff
wait
status = e0
start

cmd 60
row 1/0
cmd d0
until phase = ERASE_SETUP
cmd ff
wait
status = e0
start

cmd 60
row 1/0
cmd d0
until phase = ERASE_PULSE
cmd ff
wait
status = e0
start

cmd 60
row 1/0
cmd d0
until phase = DISCHARGE
cmd ff
wait
status = e0
start

cmd 60
row 1/0
cmd d0
until phase = ERASE_VERIFY
cmd ff
wait
status = e0
start

cmd 60
row 2/0
cmd d0
cmd b0
wait
cmd ff                  # a suspended erase is given up
wait = 1505
status = e0

read-page 0/0/1 16 = ff*16      # no pulse had reached it
read-page 0/0/4 16 != r4*16     # half programmed
read-page 1/0/0 16 != ff*16     # half erased
read-page 3/0/0 16 = r9*16
erase 1/0
read-page 1/0/0 16 = ff*16
