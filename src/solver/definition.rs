//! What a method's module tells the rest of the program about it.

use super::model::Model;
use super::outcome::Ending;
use super::task::Task;

type Run = dyn Fn(&Task<'_>, Model) -> Result<(), Ending>;

pub struct Definition {
    /// What the command line calls it.
    pub name: String,
    /// What a menu calls it.
    pub title: &'static str,
    /// One line, in a planner's words.
    pub description: &'static str,
    /// If not, its model has one route for each train.
    pub reroutes: bool,
    /// Hands its plans to the task, or says why it has none.
    pub run: Box<Run>,
}

impl Definition {
    /// A method that keeps the trains' routes.
    pub fn new(
        name: impl Into<String>,
        title: &'static str,
        description: &'static str,
        run: impl Fn(&Task<'_>, Model) -> Result<(), Ending> + 'static,
    ) -> Self {
        Self { name: name.into(), title, description, reroutes: false, run: Box::new(run) }
    }

    pub fn rerouting(self) -> Self {
        Self { reroutes: true, ..self }
    }
}
