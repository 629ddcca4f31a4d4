using System.Diagnostics;
using System.Text.Json;
using Qpt.Kernels;

namespace Qpt.Benchmarks;

/// <summary>Times the lasso beside the NumPy reference solvers, on the reference problems, at the same gap.</summary>
internal static class BaselineComparison
{
    private const string Python = "/usr/bin/python3";

    /// <param name="shared">The folder with <c>problems</c> and <c>reference</c>.</param>
    /// <param name="tool">An installed <c>qpt</c>, to time as a cold process.</param>
    public static void Run(string shared, string? tool)
    {
        Console.WriteLine(
            "| Problem | NumPy factored | NumPy splitting | auto | splitting | cold `qpt` | one thread | "
                + "OpenCL |\n|---|---|---|---|---|---|---|---|"
        );
        foreach (
            string path in Directory
                .GetFiles(Path.Combine(shared, "problems"), "*.csv")
                .OrderBy(path => new FileInfo(path).Length)
        )
        {
            var data = TomographyData.Load(path);
            double factored = Reference(shared, path, "factored");
            double splitting = Reference(shared, path, "splitting");
            double faster = Math.Min(factored, splitting);
            double Ours(ReconstructionOptions options) =>
                Median(() =>
                    Require(
                        Tomography.Reconstruct(data, options with { Estimator = Estimator.Lasso }).Status
                            == SolveStatus.Converged
                    )
                );
            static string Cell(double seconds, double against) =>
                $"{1000 * seconds:G3} ms, {against / seconds:F1}×".Replace("E+03 ms", " s", StringComparison.Ordinal);
            string cold = tool is null
                ? ""
                : Cell(Median(() => Execute(tool, 0, "reconstruct", path, "--estimator", "lasso")), faster);
            string openCL = OnProcessor.Processors.Any(processor => processor.Kind == DeviceKind.OpenCL)
                ? Cell(Ours(new() { Device = DeviceKind.OpenCL }), faster)
                : "";
            Console.WriteLine(
                $"| {Path.GetFileNameWithoutExtension(path)} | {factored:G3} s | {splitting:G3} s | "
                    + $"{Cell(Ours(new ReconstructionOptions()), faster)} | "
                    + $"{Cell(Ours(new() { Solver = Solver.Splitting }), splitting)} | {cold} | "
                    + $"{Cell(Ours(new() { Threads = 1 }), faster)} | {openCL} |"
            );
        }
    }

    private static double Reference(string shared, string path, string solver) =>
        new[] { 1, Environment.ProcessorCount }.Min(threads =>
        {
            using var result = JsonDocument.Parse(
                Execute(Python, threads, Path.Combine(shared, "reference", "baseline.py"), path, solver)
            );
            return result.RootElement.GetProperty("seconds").GetDouble();
        });

    /// <summary>The median seconds of five runs, after one to warm up.</summary>
    private static double Median(Action run) =>
        Enumerable
            .Range(0, 6)
            .Select(_ =>
            {
                long start = Stopwatch.GetTimestamp();
                run();
                return Stopwatch.GetElapsedTime(start).TotalSeconds;
            })
            .ToArray()[1..]
            .Order()
            .ElementAt(2);

    private static string Execute(string program, int blasThreads, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["OPENBLAS_NUM_THREADS"] = $"{blasThreads}";
        start.Environment["PYTHONDONTWRITEBYTECODE"] = "1";
        using var process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        string error = process.StandardError.ReadToEnd();
        process.WaitForExit();
        Require(process.ExitCode == 0, error);
        return output;
    }

    private static void Require(bool succeeded, string message = "The solve did not converge.")
    {
        if (!succeeded)
            throw new InvalidOperationException(message);
    }
}
