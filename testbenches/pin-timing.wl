# Pins driven by hand: WE# low for exactly tWP, and for one cycle less.
version 1
die tiny

start
pins 2 ce_n=0 cle=1 dq=70
pins 2 we_n=0
pins 2 we_n=1
read 1 = e0
pins 40 cle=1 dq=70
pins 1 we_n=0
pins 4 we_n=1
violation tWP
