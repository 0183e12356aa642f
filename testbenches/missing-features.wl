# A die without the optional commands refuses each of them.
version 1
die slc

start
program 0/0/0 r1*8
erase 0/0 2
status = e1
cmd 80
page 0/0/1
write 00
cmd 15
wait
status = e1
cmd 01
cmd 80
page 0/0/1
write 00
cmd 1a
wait
status = e1
cmd 00
page 0/0/0
cmd 35
wait = 0
read-page 0/0/0 8 = r1*8
cmd 31
wait = 0
read 1 = zz
cmd 60
row 1/0
cmd d0
cmd b0
wait = 1500us..1501us
status = e0
read-page 0/0/1 1 = ff
