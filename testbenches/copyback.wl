# Copyback moves a page within its plane, with changes if the host wants.
version 1
die tiny die.subpages=1

start
program 0/0/3 r1*600
program 1/0/3 r2*600
cmd 00
page 0/0/3
cmd 32
cmd 00
page 1/0/3
cmd 35
wait
cmd 85
page 0/4/9
cmd 11
cmd 85
page 1/5/9+600
write ab cd
cmd 10
wait
status = e0
read-page 0/4/9 602 = r1*600 ff ff
read-page 1/5/9 602 = r2*600 ab cd

cmd 00                  # it cannot cross planes
page 0/0/3
cmd 35
wait
cmd 85
page 1/6/0
cmd 10
wait
status = e1
read-page 1/6/0 8 = ff*8
