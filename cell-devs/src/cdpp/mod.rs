mod files;
mod initial;
mod macros;
mod scanner;
mod sections;
