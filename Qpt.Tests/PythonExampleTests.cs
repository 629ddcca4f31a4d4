using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Qpt.Tests;

public class PythonExampleTests
{
    [Test]
    public void NumPyCountsGoInAndChiAndTheIntervalComeOut()
    {
        string? python = Array.Find(["python3", "/usr/bin/python3", "python"], name =>
            Run(name, "-c", "import numpy").Status == 0
        );
        if (python is null && Environment.GetEnvironmentVariable("QPT_REQUIRE_PYTHON") != "1")
            Skip.Because("there is no Python with NumPy");

        var (status, output) = Run(python!, Path.Combine(WithFiles.Repository, "examples", "tomography.py"));
        double[] numbers = [.. Regex.Matches(output, @"-?\d\.\d+").Select(match => double.Parse(match.Value, null))];
        Assert.That((status, numbers.Length), Is.EqualTo((0, 3)), output);

        // S is ((1 + i)I + (1 − i)Z)/2, so that entry of χ is i/2 before the noise.
        Assert.That(numbers[0], Is.EqualTo(0.48).Within(0.01));
        Assert.That(new[] { 0.955, numbers[1], 0.97, numbers[2], 0.985 }, Is.Ordered);
    }

    private static (int Status, string Output) Run(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["QPT"] = Path.Combine(AppContext.BaseDirectory, "Qpt.Cli");
        try
        {
            using var process = Process.Start(start)!;
            string output = process.StandardOutput.ReadToEnd() + process.StandardError.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode, output);
        }
        catch (System.ComponentModel.Win32Exception)
        {
            return (-1, "");
        }
    }
}
