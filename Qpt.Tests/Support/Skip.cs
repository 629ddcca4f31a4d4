using System.Collections.Concurrent;

namespace Qpt.Tests;

/// <summary>Skips tests, and gives each reason once at the end of the run, where a test runner shows it.</summary>
[SetUpFixture]
public class Skip
{
    private static readonly ConcurrentDictionary<string, int> Reasons = [];

    public static void Because(string reason)
    {
        Reasons.AddOrUpdate(reason, 1, (_, count) => count + 1);
        Assert.Ignore($"Skipped: {reason}.");
    }

    [OneTimeTearDown]
    public void Explain()
    {
        foreach (var (reason, count) in Reasons)
            TestContext.Error.WriteLine($"{count} tests were skipped because {reason}.");
    }
}
