//! `wordline bus`.

use std::io::{self, BufRead, Read};
use std::path::PathBuf;

use super::common::{DieArgs, print};
use crate::base::error::{Error, Result};
use crate::bench::script::{Reply, Session, Step};
use crate::bench::{Checked, Host, Lockstep, layout};

const MAX_LINE_BYTES: u64 = 1 << 20;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    die: DieArgs,
    /// Record the session's waveform, as FST if FILE ends in .fst, with layouts for viewers
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Step through every cycle of a wait
    #[arg(long)]
    no_skip: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let die = args.die.load()?;
    crate::bench::dut::Device::chosen()?.admit(&die)?;
    let mut lockstep = Lockstep::new(&die)?;
    lockstep.skip_waits(!args.no_skip);
    if let Some(path) = &args.vcd {
        lockstep.start_waves(path)?;
    }
    let mut session = Session::new(Host::unpowered(lockstep));
    let served = session.host.power_cycle().map_err(Error::from).and_then(|()| serve(&mut session));
    session.host.lockstep().finish_waves()?;
    args.vcd.as_deref().map_or(Ok(()), layout::add).and(served)
}

/// Answers each line with one line. Only a die that has gone wrong ends the session early.
fn serve(session: &mut Session) -> Result<()> {
    while let Some(line) = next_line()? {
        match line.and_then(|line| Step::parse(&line)).map(|step| answer(session, step)) {
            Ok(Ok(reply)) => print(reply)?,
            Ok(Err(failure)) => {
                print(format_args!("error: {}", failure.cause))?;
                if failure.cause.is_fatal() {
                    return Err(Error::from(failure).mend("--vcd FILE records the session's waveform"));
                }
            }
            Err(error) => print(format_args!("error: {}", error.to_string().replace("\n  help:", ";")))?,
        }
    }
    Ok(())
}

fn answer(session: &mut Session, step: Option<Step>) -> Checked<Reply> {
    let Some(step) = step else { return Ok(Reply::Done) };
    let reply = session.run(&step);
    let settled = session.settle();
    match (reply.and_then(|reply| settled.map(|()| reply))?, step) {
        (Reply::Bytes(levels), Step::Read(_, None) | Step::ReadPage(.., None) | Step::Status(None))
            if levels.contains(&None) =>
        {
            Err(session.host.unexpected("the die did not drive DQ: it has no data to put out"))
        }
        (reply, _) => Ok(reply),
    }
}

/// `None` at the end of the input. The inner error refuses one line.
fn next_line() -> Result<Option<Result<String>>> {
    let unreadable = |cause| Error::file("standard input", "read", &cause);
    let (mut stdin, mut bytes) = (io::stdin().lock(), Vec::new());
    let length = stdin.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut bytes).map_err(unreadable)?;
    if length as u64 == MAX_LINE_BYTES && !bytes.ends_with(b"\n") {
        stdin.skip_until(b'\n').map_err(unreadable)?;
        return Ok(Some(Err(Error::input("the line is over 1 MiB").mend("send the data in several lines"))));
    }
    Ok((length > 0).then(|| Ok(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned())))
}
