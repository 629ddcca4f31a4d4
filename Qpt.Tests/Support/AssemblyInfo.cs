// The tool runs in the invariant culture, and so do the tests unless they ask for another.
[assembly: SetCulture("")]
