# Old data reads wrong at the default level, and right at the step of feature 89h that matches its drift.
# These cells have no other errors, and each step makes up for ten days.
version 1
die tiny die.errors.enabled=true die.errors.floor=0 die.errors.wear=0 die.errors.read_disturb=0 die.errors.retention=1e-3 die.errors.retention_power=1 die.errors.retry_step=1e-2 die.errors.retry_residue=0

start
program 2/1/0 r0*64
program 2/1/1 r1*64
program 2/1/2 r2*64
read-page 2/1/0 64 = r0*64
fault age 2/1 310d
read-page 2/1/0 64 != r0*64
read-page 2/1/3 64 = ff*64      # erased cells have no charge to lose

cmd ef
addr 89
write 1f 00 00 00
wait
probe read_retry = 0
read-page 2/1/0 64 = r0*64
probe read_retry = 1f

# A cache read keeps the step that it started with.
cmd 31
wait
cmd ef
addr 89
write 00 00 00 00
wait
probe read_retry = 1f
cmd 31
wait
probe read_retry = 0
read 64 = r1*64
cmd 3f
wait
read 64 != r2*64

# A step too far errs too.
erase 2/1
program 2/1/0 r3*64
cmd ef
addr 89
write 0a 00 00 00
wait
read-page 2/1/0 64 != r3*64
fault age 2/1 100d
read-page 2/1/0 64 = r3*64

# A flipped cell stays so until its erase.
fault flip 2/1/5+100 7
read-page 2/1/5+99 3 = ff 7f ff
erase 2/1
read-page 2/1/5+99 3 = ff ff ff

cmd ec
addr 00
wait
cmd 05
column 112
cmd e0
read 1 = 24                     # bits that the ECC must correct

power-cycle
start
probe read_retry = 0
