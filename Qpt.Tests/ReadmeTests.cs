namespace Qpt.Tests;

public class ReadmeTests : WithFiles
{
    [Test]
    public void TheReadmeShowsTheExampleBelow()
    {
        string example = File.ReadAllText(Path.Combine(Repository, "README.md"))
            .ReplaceLineEndings("\n")
            .Split("```csharp\nusing Qpt;\n\n")[1]
            .Split("\n```")[0];
        string source = string.Join(
            '\n',
            File.ReadLines(Path.Combine(Repository, "Qpt.Tests", "ReadmeTests.cs")).Select(line => line.Trim())
        );
        Assert.That(source, Does.Contain($"{{\n{example}\n}}"));
    }

    [Test]
    public void TheExampleRuns()
    {
        var folder = Environment.CurrentDirectory;
        var console = Console.Out;
        using var output = new StringWriter();
        try
        {
            Environment.CurrentDirectory = Folder;
            Console.SetOut(output);
            Example();
        }
        finally
        {
            Environment.CurrentDirectory = folder;
            Console.SetOut(console);
        }

        Assert.That(output.ToString(), Does.Match(@"^0\.99\d*\s+3\d bad rows\s+$"));
    }

    private static void Example()
    {
        // Stands in for your lab: 384 random settings, a tenth of them corrupted.
        Simulation.Run(Gates.Toffoli, new() { Configurations = 384 }).Data.Save("counts.csv");

        var data = TomographyData.Load("counts.csv");
        var fit = Tomography.Reconstruct(data);
        Console.WriteLine(fit.Channel.ProcessFidelity(Gates.Toffoli));
        Console.WriteLine($"{fit.Flagged.Count} bad rows");
        Console.WriteLine(string.Join('\n', fit.Warnings));
    }
}
