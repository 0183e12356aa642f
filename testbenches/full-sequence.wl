# Six pages in one program: three levels on two planes.
version 1
die fsp

start
cmd 01
cmd 80
page 0/4/7
write r10*24
cmd 11
cmd 01
cmd 80
page 1/5/7
write r11*24
cmd 1a
wait
cmd 02
cmd 80
page 0/4/7
write r20*24
cmd 11
cmd 02
cmd 80
page 1/5/7
write r21*24
cmd 1a
wait
cmd 03
cmd 80
page 0/4/7
write r30*24
cmd 11
cmd 03
cmd 80
page 1/5/7
write r31*24
cmd 10
until phase = PROGRAM_PULSE
probe level_select = 7
probe plane_select = 3
wait = 891us..909us
status = e0

read-page 0/4/21 25 = r10*24 ff
read-page 1/5/21 25 = r11*24 ff
read-page 0/4/22 25 = r20*24 ff
read-page 1/5/22 25 = r21*24 ff
read-page 0/4/23 25 = r30*24 ff
read-page 1/5/23 25 = r31*24 ff
cmd 02                  # a read takes the prefix too
read-page 1/5/7 24 = r21*24
cmd 03                  # and so does a single program
program 0/4/8 r9*8
read-page 0/4/26 8 = r9*8
