mod blocking_times;
mod disruptions;
mod london_bridge;
mod methods;
mod operation;
mod random_days;
mod rules;
mod survey;
