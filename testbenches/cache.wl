# Cache program and cache read: RDY rises while the array works on.
version 1
die tiny die.subpages=1

start
cmd 80
page 0/0/45
write r1*16
cmd 15
wait = 105
status = c0
cmd 80
page 0/0/46
write r2*16
cmd 15
wait = 3us..5us         # for the first program
status = c0
program 0/0/47 r3*16
status = e0

read-page 0/0/45 1
cmd 31
wait = 105
status = c0
cmd 00
read 16 = r1*16
cmd 31
wait
read 16 = r2*16
cmd 3f
wait
read 16 = r3*16
status = e0

read-page 0/0/47 1
cmd 00
page 2/0/0
cmd 31
wait
read 16 = r3*16
cmd 3f
wait
read 16 = ff*16
cmd 3f                  # no read is left to end
wait = 0
read 1 = zz

fault program 1/0       # the earlier of two programs fails
cmd 80
page 1/0/0
write 00
cmd 15
wait
wait-array
status = e1
program 1/1/0 00
status = e2
program 1/1/1 00
status = e0
