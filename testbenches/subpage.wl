# SBPI: the enable mask, inhibit and lock-out, the shorter program, and what a subpage costs.
version 1
die esp die.subpage_retention_s=2

start
cmd 80
page 0/3/0
write 0f r1*15
cmd 10
until phase = PRECHARGE
probe segment_enable = 1
until phase = PASS
until phase = PROGRAM_PULSE
wait = 1299us..1301us
status = e0
read-page 0/3/0 16 = 0f r1*15

program 0/3/0+4096 r2*16
status = e0
read-page 0/3/0+4096 16 = r2*16
read-page 0/3/0 16 != 0f r1*15      # the later subpage destroyed it
read-page 0/3/0+8192 16 = ff*16

sleep 1990ms
read-page 0/3/0+4096 16 = r2*16
sleep 20ms
read-page 0/3/0+4096 16 != r2*16    # past its retention time

cmd 80                              # a spare byte enables its segment too
page 0/3/1
write r3*16
cmd 85
column 4096
write 00
cmd 85
column 17024
write 00
cmd 85
column 17663
write 00
cmd 10
wait = 1599us..1601us
probe segment_enable = f
sleep 3s
read-page 0/3/1 16 = r3*16
