# A full-sequence program of four levels.
version 1
die tiny die.bits_per_cell=4 die.phases.read_sense_ns=[500,600,700,760] die.phases.program_verify_ns=400

start
cmd 01
cmd 80
page 3/1/15
write r1*12
cmd 1a
wait
cmd 02
cmd 80
page 3/1/15
write r2*12
cmd 1a
wait
cmd 03
cmd 80
page 3/1/15
write r3*12
cmd 1a
wait
cmd 04
cmd 80
page 3/1/15
write r4*12
cmd 10
wait
status = e0
read-page 3/1/60 12 = r1*12
read-page 3/1/61 12 = r2*12
read-page 3/1/62 12 = r3*12
read-page 3/1/63 12 = r4*12
