// The tool runs in the invariant culture, and so do the tests unless they ask for another.
[assembly: SetCulture("")]

// Much of a test runs on one core: compiling kernels, reading files, and small fits.
[assembly: Parallelizable(ParallelScope.Fixtures)]
