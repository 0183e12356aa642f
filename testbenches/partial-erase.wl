# A partial erase: its bias, its time, its edges and the indices that do not exist.
version 1
die pen

start
program 1/5/71 r1*16
program 1/5/72 r2*16
program 1/5/143 r3*16
program 1/5/144 r4*16

cmd 60
row 1/5
addr 09                 # pages 72 to 143, which are layers 8 to 15
cmd d0
until phase = ERASE_PULSE
probe gate_ground = ff00
probe gate_pass = 0
until phase = ERASE_VERIFY
probe gate_ground = ff00
probe gate_pass = ffffffffffff00ff
probe string_select = 7
wait = 9620us..9621us
probe loop_count = 4
status = e0
read-page 1/5/71 16 = r1*16
read-page 1/5/72 16 = ff*16
read-page 1/5/143 16 = ff*16
read-page 1/5/144 16 = r4*16

erase 1/5 0
status = e1
erase 1/5 128
status = e1
read-page 1/5/71 16 = r1*16
