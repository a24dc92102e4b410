//! The CPU time of the window's frames, update and tessellation, while panning and dragging.
//!
//! `cargo bench --features bench --bench frame -- [FILE [DAYS]]` runs FILE's timetable on DAYS days in
//! a row. With no file it uses London Bridge, and also times the live plan, as `--live` does for a file.
#![expect(clippy::print_stdout, reason = "the figures are its output")]

use std::error::Error;
use std::time::{Duration, Instant};

use eframe::egui::{Context, Event, Key, Modifiers, PointerButton, Pos2, RawInput, Rect, vec2};
use stairway::internals::Probe;

const FRAMES: usize = 300;

struct Screen {
    ctx: Context,
    window: Probe,
    frames: u32,
}

impl Screen {
    fn frame(&mut self, events: Vec<Event>) -> Duration {
        self.frames += 1;
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(1920.0, 1080.0)));
        let input = RawInput { screen_rect, time: Some(f64::from(self.frames) / 60.0), events, ..RawInput::default() };
        let began = Instant::now();
        let mut output = self.ctx.run_ui(input, |ui| self.window.show(ui));
        std::hint::black_box(self.ctx.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point));
        output.drop_without_applying_deltas();
        began.elapsed()
    }

    fn key(&mut self, key: Key, modifiers: Modifiers) {
        for pressed in [true, false] {
            self.frame(vec![Event::Key { key, physical_key: None, pressed, repeat: false, modifiers }]);
        }
    }

    /// Swings the pointer to and fro with a button down, and times each move with `each`.
    fn drag(
        &mut self,
        from: Pos2,
        button: PointerButton,
        mut each: impl FnMut(&mut Self, Event) -> Duration,
    ) -> Vec<Duration> {
        let press = |pressed| vec![Event::PointerButton { pos: from, button, pressed, modifiers: Modifiers::NONE }];
        self.frame(vec![Event::PointerMoved(from)]);
        self.frame(press(true));
        let swing = |step: usize| Event::PointerMoved(from + vec2(150.0 * (step as f32 / 12.0).sin(), 0.0));
        let times = (1..=FRAMES).map(|step| each(self, swing(step))).collect();
        assert_eq!(
            self.window.is_dragging(),
            button == PointerButton::Primary,
            "only the primary button moves a train"
        );
        self.frame(vec![Event::PointerMoved(from)]);
        self.frame(press(false));
        self.key(Key::Escape, Modifiers::NONE);
        times
    }

    /// From a move of the pointer to the frame that paints the plan for it.
    fn until_repaired(&mut self, moved: Event) -> Duration {
        let began = Instant::now();
        self.frame(vec![moved]);
        while !self.window.shows_current_outcome() {
            std::thread::sleep(Duration::from_millis(1));
            self.frame(Vec::new());
        }
        began.elapsed()
    }
}

fn report(name: &str, mut times: Vec<Duration>) {
    times.sort_unstable();
    let at = |percent: usize| times[times.len() * percent / 100].as_secs_f64() * 1000.0;
    println!("{name:<36} median {:6.2} ms   95th percentile {:6.2} ms", at(50), at(95));
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let (file, days) = (arguments.next(), arguments.next().map_or(Ok(1), |days| days.parse())?);
    let began = Instant::now();
    let ctx = Context::default();
    let mut screen =
        Screen { window: Probe::open(&ctx, file.as_deref().unwrap_or("london-bridge"), days)?, ctx, frames: 0 };
    screen.frame(Vec::new());
    println!("{} trains, open in {:.2} s", screen.window.trains(), began.elapsed().as_secs_f64());

    // The most is drawn just before stairways become too small to be.
    let views = [
        ("as opened", &[][..]),
        ("2.3 times as wide", &[Key::Minus; 2]),
        ("5.1 times as wide", &[Key::Minus; 2]),
        ("7.6 times as wide", &[Key::Minus]),
        ("11 times as wide", &[Key::Minus]),
        ("everything in view", &[Key::F]),
    ];
    for (view, keys) in views {
        keys.iter().for_each(|&key| screen.key(key, Modifiers::NONE));
        let path = screen.window.path().ok_or("no train is in view")?;
        let frame = |screen: &mut Screen, moved| screen.frame(vec![moved]);
        report(&format!("panning, {view}"), screen.drag(path, PointerButton::Middle, frame));
        report(&format!("dragging, {view}"), screen.drag(path, PointerButton::Primary, frame));
    }
    if file.is_none() || std::env::args().any(|argument| argument == "--live") {
        screen.key(Key::L, Modifiers::COMMAND);
        let path = screen.window.path().ok_or("no train is in view")?;
        report("live plan after a move", screen.drag(path, PointerButton::Primary, Screen::until_repaired));
    }
    Ok(())
}
