use crate::data;
use sstdma_bsp::design::Kind;
use sstdma_bsp::fasm::{Database, assemble};
use sstdma_toolchain::DataFiles;
use std::collections::HashSet;

fn read(name: &str) -> String {
    std::fs::read_to_string(data(&format!("xem7010/{name}"))).unwrap()
}

#[test]
fn the_assembler_gives_the_words_that_project_x_rays_own_does() {
    let database = Database::open(&DataFiles::XRAY_DATABASE.find().unwrap()).unwrap();
    let frames = assemble(&read("counter.fasm"), &database).unwrap();
    let lines = frames
        .set_words()
        .map(|(frame, word, value)| format!("0x{frame:08X} {word} 0x{value:08X}\n"));
    assert_eq!(lines.collect::<String>(), read("counter.words"));
}

#[test]
fn every_pin_is_on_the_chip_and_where_the_connector_says() {
    let (package, expansion) = (read("package_pins.csv"), read("expansion_pins.csv"));
    for design in [Kind::Node, Kind::Testbed] {
        let mut used = HashSet::new();
        for pin in design.pins() {
            assert!(used.insert(pin.package_pin), "{pin:?} is used twice");
            assert!(
                package.lines().any(|row| row.starts_with(&format!("{},", pin.package_pin))),
                "{pin:?}"
            );
            assert_eq!(
                pin.mc2.is_some(),
                pin.port.starts_with("radio") || pin.port.starts_with("uart")
            );
            let row = pin.mc2.map(|number| format!("MC2,{number},{},15", pin.package_pin));
            assert!(row.is_none_or(|row| expansion.lines().any(|line| line == row)), "{pin:?}");
        }
    }
}
