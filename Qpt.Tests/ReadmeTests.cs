using System.Globalization;
using System.Text.RegularExpressions;

namespace Qpt.Tests;

/// <summary>The example uses the console and the current folder, which all tests share.</summary>
[NonParallelizable]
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

        // Each qubit's fidelity is |Tr(R·K)|²/4, summed over the two operators of damping.
        double kept = Math.Pow(Math.Cos(0.02) * (1 + Math.Sqrt(0.998)), 2) / 4;
        double decayed = 0.002 * Math.Pow(Math.Sin(0.02), 2) / 4;
        double truth = Math.Pow(kept + decayed, 2);
        double[] printed =
        [
            .. Regex
                .Matches(output.ToString(), @"0\.\d+")
                .Select(number => double.Parse(number.Value, CultureInfo.InvariantCulture)),
        ];
        Assert.That(printed[0], Is.EqualTo(truth).Within(0.001));
        Assert.That(truth, Is.InRange(printed[1], printed[2]));
        Assert.That(
            File.ReadAllText(PathOf("report.html")),
            Does.Contain($"{printed[0]:F4}").Or.Contain($"{printed[0]:F5}")
        );
    }

    private static void Example()
    {
        // Stands in for your lab: a good gate, poor pulses and readout, and a tenth of the circuits corrupted.
        var gate = Gates.Cz.Then(Noise.OverRotation(2, 0.04)).Then(Noise.AmplitudeDamping(2, 0.002));
        var plan = Plan.For(Gates.Cz, new() { Circuits = true, Configurations = 150, Repeats = 32 });
        var readout = new SpamModel([new(0, 0.03, 0.03), new(0, 0.03, 0.03)]);
        Simulation.Run(gate, plan, new() { Spam = readout, PulseError = 0.02 }).Data.Save("counts.csv");

        var fit = Tomography.Reconstruct(TomographyData.Load("counts.csv"));
        Console.WriteLine(fit.Channel.ProcessFidelity(Gates.Cz));
        Console.WriteLine(fit.FidelityInterval(Gates.Cz));
        Console.WriteLine(string.Join('\n', fit.Warnings));
        Report.Save("report.html", fit, Gates.Cz);
    }
}
