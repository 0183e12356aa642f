# Cycles that look like part of another sequence, and must not act as one.
die tiny

allow all
start

# A row byte of 70h is no status command, so 78h still narrows the status to its plane.
fault program 0/1
program 0/1/0 00
cmd 78
addr 40 00 70
read 1 = e0
status = e1

# 80h forgets the page that 35h read, so a copyback after it fails.
cmd 00
page 0/2/0
cmd 35
wait
cmd 80
cmd 85
page 0/3/0
cmd 10
wait
status = e1

# In NV-DDR2 either of CLE and ALE ends a burst, and the die lets go of DQ.
cmd ef
addr 01
write 20 00 00 00
wait
cmd 70
pins 4 ce_n=0 cle=0 ale=0
pins 4 re_n=0
pins 40 re_n=1
probe dq_oe = 1
pins 40 cle=1
probe dq_oe = 0
pins 4 cle=0
pins 4 re_n=0
pins 40 re_n=1
pins 40 ale=1
probe dq_oe = 0
