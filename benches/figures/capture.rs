//! `capture` on a VCD of 500 MB, beside a plain read of the same file.

use crate::{measured, timed};
use std::fs::File;
use std::io::{self, BufWriter, Write};

const BYTES: u64 = 500_000_000;

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("long.vcd");
    let mut file = BufWriter::new(File::create(&path).unwrap());
    let signals = "$var wire 1 a ask $end $var wire 1 b answer $end $var wire 16 c bus $end";
    writeln!(
        file,
        "$timescale 1 ns $end $scope module top $end {signals} $upscope $end\n$enddefinitions $end"
    )
    .unwrap();
    let mut time = 0_u64;
    while !time.is_multiple_of(1_000_000) || file.get_ref().metadata().unwrap().len() < BYTES {
        let (answered, over) = (time + 10 + time / 100 % 37, time + 80);
        writeln!(file, "#{time}\n1a\nb{:b} c\n#{answered}\n1b\n#{over}\n0a\n0b", time as u16)
            .unwrap();
        time += 100;
    }
    file.flush().unwrap();
    let (bytes, reading) =
        timed(|| io::copy(&mut File::open(&path).unwrap(), &mut io::sink()).unwrap());
    let run = measured(&format!("capture {} --from ask --to answer", path.display()));
    println!(
        "{} MB, {} delays: {:.2} s and {:.0} MB, {:.0} times a plain read",
        bytes / 1_000_000,
        run.json["count"],
        run.seconds,
        run.megabytes,
        run.seconds / reading
    );
}
