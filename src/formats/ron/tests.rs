use super::{read, write};
use crate::formats::bundled;

#[test]
fn bundled_scenarios_read_back_as_written() {
    for example in bundled::ALL {
        let scenario = example.load().unwrap();
        assert_eq!(read(&write(&scenario)), Ok(scenario), "{}", example.name);
    }
}
