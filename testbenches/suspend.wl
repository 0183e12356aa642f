# Suspend in each phase of a program and of an erase, with a read inside.
version 1
die tiny

start
program 3/0/0 r9*16

cmd 80
page 0/0/1
write r1*16
cmd 10
until phase = STORE
cmd b0
wait
status = f0
read-page 3/0/0 16 = r9*16
cmd b1
wait
status = e0
read-page 0/0/1 16 = r1*16

cmd 80
page 0/0/2
write r2*16
cmd 10
until phase = PROGRAM_CHECK
cmd b0
wait
status = f0
read-page 3/0/0 16 = r9*16
cmd b1
wait
status = e0
read-page 0/0/2 16 = r2*16

cmd 80
page 0/0/3
write r3*16
cmd 10
until phase = PRECHARGE
cmd b0
wait
status = f0
read-page 3/0/0 16 = r9*16
cmd b1
wait
status = e0
read-page 0/0/3 16 = r3*16

cmd 80
page 0/0/4
write r4*16
cmd 10
until phase = PASS
cmd b0
wait
status = f0
read-page 3/0/0 16 = r9*16
cmd b1
wait
status = e0
read-page 0/0/4 16 = r4*16

cmd 80
page 0/0/5
write r5*16
cmd 10
until phase = PROGRAM_PULSE
cmd b0
wait
status = f0
read-page 3/0/0 16 = r9*16
cmd b1
wait
status = e0
read-page 0/0/5 16 = r5*16

cmd 80
page 0/0/6
write r6*16
cmd 10
until phase = PROGRAM_VERIFY
cmd b0
wait
status = f0
read-page 3/0/0 16 = r9*16
cmd b1
wait
status = e0
read-page 0/0/6 16 = r6*16

program 1/1/0 00*16
cmd 60
row 1/1
cmd d0
until phase = ERASE_SETUP
cmd b0
wait
status = f0
read-page 3/0/0 16 = r9*16
cmd b1
wait
status = e0
read-page 1/1/0 16 = ff*16

program 1/2/0 00*16
cmd 60
row 1/2
cmd d0
until phase = ERASE_PULSE
cmd b0
wait
status = f0
read-page 3/0/0 16 = r9*16
cmd b1
wait
status = e0
read-page 1/2/0 16 = ff*16

program 1/3/0 00*16
cmd 60
row 1/3
cmd d0
until phase = DISCHARGE
cmd b0
wait
status = f0
read-page 3/0/0 16 = r9*16
cmd b1
wait
status = e0
read-page 1/3/0 16 = ff*16

program 1/4/0 00*16
cmd 60
row 1/4
cmd d0
until phase = ERASE_VERIFY
cmd b0
wait
status = f0
read-page 3/0/0 16 = r9*16
cmd b1
wait
status = e0
read-page 1/4/0 16 = ff*16

cmd 60                  # a suspended die starts no other write
row 0/0
cmd d0
cmd b0
wait
program 3/0/1 00
erase 3/0
status = f0
cmd b1
cmd b0                  # and a resume can be suspended again
wait
status = f0
cmd b1
wait
read-page 3/0/0 16 = r9*16
read-page 3/0/1 1 = ff

cmd b0                  # with nothing to act on, both are ignored
wait = 0
cmd b1
wait = 0
