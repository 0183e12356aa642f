# A die that wants rising pages judges each segment by itself.
version 1
die tiny die.features.any_page_order=false

start
program 0/0/5 r1*8
program 0/0/4 00
status = e1
program 0/0/5 00
status = e1
read-page 0/0/4 1 = ff
read-page 0/0/5 8 = r1*8
program 0/0/4+512 r2*8
status = e0
program 0/0/6 r3*8
status = e0
erase 0/0
program 0/0/0 r4*8
status = e0
