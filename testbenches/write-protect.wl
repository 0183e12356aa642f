# WP# blocks program and erase, and stops a pulse at once.
version 1
die tiny

start
program 0/0/0 r1*16
wp 0
status = 60
cmd 80
page 0/0/1
write 00*16
cmd 10
wait = 0
cmd 60
row 0/0
cmd d0
wait = 0
status = 60
read-page 0/0/0 16 = r1*16
read-page 0/0/1 16 = ff*16

wp 1
cmd 80
page 0/0/2
write 00*16
cmd 10
until phase = PROGRAM_PULSE
wp 0
probe gate_program = 0
wait
status = 61

wp 1
cmd 60
row 1/0
cmd d0
until phase = ERASE_PULSE
wp 0
probe well_erase = 0
wait
wp 1
status = e1
erase 1/0
status = e0
read-page 0/0/0 16 = r1*16
