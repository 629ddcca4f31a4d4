using MathNet.Numerics.Statistics;
using Qpt.Experiments;

namespace Qpt;

/// <summary>A sweep's runs at one number of settings.</summary>
public sealed class SweepPoint
{
    internal SweepPoint(int configurations, RunResult[] runs)
    {
        Configurations = configurations;
        Runs = runs.Length;
        Fidelity = Summarize(Array.ConvertAll(runs, run => run.Fidelity));
        Mse = Summarize(Array.ConvertAll(runs, run => run.Mse));
        Warned = runs.Count(run => run.Warned);
        Unconverged = runs.Count(run => !run.Converged);
    }

    /// <summary>The number of settings.</summary>
    public int Configurations { get; }

    /// <summary>The number of runs.</summary>
    public int Runs { get; }

    /// <summary>The fidelity of the results to the truth.</summary>
    public (double Mean, double Deviation, double Median) Fidelity { get; }

    /// <summary>The mean squared error of the estimated corruption.</summary>
    public (double Mean, double Deviation, double Median) Mse { get; }

    /// <summary>The runs that had a warning.</summary>
    public int Warned { get; }

    /// <summary>The runs that reached a limit before they converged.</summary>
    public int Unconverged { get; }

    private static (double, double, double) Summarize(double[] values) =>
        (values.Mean(), values.Length > 1 ? values.StandardDeviation() : 0, values.Median());
}
