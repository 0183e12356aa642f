//! Sends each cycle to the LUN that it is for. A command names its LUN only in its address, so the cycles before
//! that are held back, and the LUN's own field is cleared: each die takes itself for the only one.

use super::lun::Wires;
use crate::die::onfi::Opcode;
use crate::die::protocol::Part;

/// A cycle of WE#, at its rising edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cycle {
    pub time_ps: u64,
    pub cle: bool,
    pub ale: bool,
    pub byte: u8,
}

/// Where a command's LUN stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Naming {
    /// In the row that ends with this many more address cycles.
    Row(usize),
    /// In the next address cycle.
    Byte,
}

pub(super) struct Router {
    luns: u32,
    lun_shift: u32,
    /// A bit for each LUN that takes cycles now. The lowest answers RE#.
    selected: u8,
    held: Vec<Cycle>,
    naming: Option<Naming>,
    /// `85h` would change the column of an open program.
    in_program: bool,
}

impl Router {
    pub fn new(part: &Part) -> Self {
        Self {
            luns: part.luns,
            lun_shift: part.lun_shift(),
            selected: 1,
            held: Vec::new(),
            naming: None,
            in_program: false,
        }
    }

    /// What a LUN sees of the pins between cycles. WE# reaches it only through [`Self::route`].
    pub fn gate(&self, lun: u32, wires: Wires) -> Wires {
        let (is_selected, answers) = (self.selected >> lun & 1 == 1, self.selected.trailing_zeros() == lun);
        Wires {
            ce_n: wires.ce_n || !is_selected,
            we_n: true,
            re_n: wires.re_n || !answers,
            dq: if is_selected { wires.dq } else { 0 },
            ..wires
        }
    }

    /// `deliver` takes a bit for each LUN, and a cycle.
    pub fn route(&mut self, cycle: Cycle, deliver: &mut impl FnMut(u8, Cycle)) {
        let is_named = match (cycle.cle, cycle.ale, self.naming) {
            (true, false, _) => self.command(cycle, deliver),
            (false, true, Some(naming)) => self.address(cycle, naming),
            _ => {
                self.held.push(cycle);
                true
            }
        };
        if is_named {
            self.flush(deliver);
        }
    }

    /// No address will follow, so what is held is for the LUN that was selected already.
    pub fn flush(&mut self, deliver: &mut impl FnMut(u8, Cycle)) {
        self.held.drain(..).for_each(|cycle| deliver(self.selected, cycle));
        self.naming = None;
    }

    /// Holds the cycle, and tells whether its LUN is known.
    fn command(&mut self, cycle: Cycle, deliver: &mut impl FnMut(u8, Cycle)) -> bool {
        let opcode = Opcode(cycle.byte);
        let is_prefix = (Opcode::LEVEL_1..=Opcode::LEVEL_4).contains(&opcode);
        let naming = match opcode {
            Opcode::WRITE_COLUMN if self.in_program => None,
            Opcode::READ | Opcode::READ_PLANE | Opcode::PROGRAM | Opcode::WRITE_COLUMN => {
                Some(Naming::Row(5))
            }
            Opcode::ERASE | Opcode::STATUS_PLANE | Opcode::LUN_RESET => Some(Naming::Row(3)),
            Opcode::LUN_GET_FEATURES | Opcode::LUN_SET_FEATURES => Some(Naming::Byte),
            _ => None,
        };
        // Only a prefix stays, for the command that it belongs to.
        if self.naming.is_some() || naming.is_none() {
            self.flush(deliver);
        }
        match opcode {
            Opcode::RESET | Opcode::SYNC_RESET | Opcode::SET_FEATURES => self.selected = (1 << self.luns) - 1,
            Opcode::READ_ID | Opcode::PARAMETER_PAGE | Opcode::UNIQUE_ID | Opcode::GET_FEATURES => {
                self.selected = 1
            }
            _ => {}
        }
        (self.naming, self.in_program) = (naming, matches!(opcode, Opcode::PROGRAM | Opcode::WRITE_COLUMN));
        self.held.push(cycle);
        naming.is_none() && !is_prefix
    }

    /// The same for an address cycle.
    fn address(&mut self, cycle: Cycle, naming: Naming) -> bool {
        self.held.push(cycle);
        let lun = match naming {
            Naming::Byte => cycle.byte.into(),
            Naming::Row(1) => {
                let first = self.held.len() - 3;
                let cycles = &mut self.held[first..];
                let row = cycles.iter().rfold(0, |row, cycle| row << 8 | u32::from(cycle.byte));
                let lun = row >> self.lun_shift & (self.luns - 1);
                let own_row = (row ^ lun << self.lun_shift).to_le_bytes();
                cycles.iter_mut().zip(own_row).for_each(|(cycle, byte)| cycle.byte = byte);
                lun
            }
            Naming::Row(left) => {
                self.naming = Some(Naming::Row(left - 1));
                return false;
            }
        };
        self.selected = if lun < self.luns { 1 << lun } else { 0 };
        true
    }
}
