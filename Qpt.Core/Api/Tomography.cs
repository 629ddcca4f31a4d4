using Qpt.Analysis;
using Qpt.Data;
using Qpt.Estimators.Lasso;
using Qpt.Estimators.Robust;
using Qpt.Numerics;
using Qpt.Sensing;

namespace Qpt;

/// <summary>
/// Recovers a channel or a state, and the corruption of its data, together. Concurrent calls are safe.
/// </summary>
public static class Tomography
{
    /// <summary>Reconstructs from one data set.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="options">Null for the robust estimator on the best device.</param>
    /// <param name="progress">Receives reports, one at a time, on any thread.</param>
    /// <param name="cancellationToken">
    /// Ends the solve early. The best result so far is returned, with the status <see cref="SolveStatus.Cancelled"/>.
    /// </param>
    /// <exception cref="InvalidInputException">
    /// The options do not fit the data, or the problem does not fit in memory.
    /// </exception>
    /// <exception cref="DeviceException">
    /// The device that was asked for is missing, too small, or computes wrongly.
    /// </exception>
    public static Reconstruction Reconstruct(
        TomographyData data,
        ReconstructionOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(data);
        (options ??= new ReconstructionOptions()).Validate(data);
        var design = Prepare(data, options);
        using var device = DeviceChoice.Open(options.Device, options.Workload(design), options.ThreadCount);
        return Solve(data, design, options, device, progress, cancellationToken);
    }

    /// <summary>
    /// Reconstructs from many data sets, one on each thread, which gives more solves a second than threads within each.
    /// </summary>
    /// <param name="data">The data sets.</param>
    /// <param name="options">
    /// The options of every solve. <see cref="ReconstructionOptions.Threads"/> is the number that run at once.
    /// </param>
    /// <param name="progress">Receives the number of finished solves.</param>
    /// <param name="cancellationToken">
    /// Ends every solve early, each with the status <see cref="SolveStatus.Cancelled"/>.
    /// </param>
    /// <returns>For each data set in order, what <see cref="Reconstruct"/> would give.</returns>
    /// <exception cref="InvalidInputException">The options do not fit one of the data sets.</exception>
    public static IReadOnlyList<Reconstruction> ReconstructAll(
        IEnumerable<TomographyData> data,
        ReconstructionOptions? options = null,
        IProgress<int>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        TomographyData[] sets = [.. data];
        options ??= new ReconstructionOptions();
        Array.ForEach(sets, options.Validate);
        var each = options with { Threads = Math.Max(1, options.ThreadCount / Math.Max(1, sets.Length)) };
        var designs = Array.ConvertAll(sets, set => Prepare(set, each));
        var largest = designs
            .Select(design => each.Workload(design))
            .DefaultIfEmpty()
            .MaxBy(workload => workload.Bytes);

        // Each thread keeps its device, and so its buffers, from one solve to the next.
        return Parallelism.Map(
            sets.Length,
            options.ThreadCount,
            () =>
                DeviceChoice.Open(
                    each.Device,
                    largest with
                    {
                        Bytes = largest.Bytes * Math.Min(sets.Length, options.ThreadCount),
                    },
                    each.ThreadCount
                ),
            (device, index) => Solve(sets[index], designs[index], each, device, null, cancellationToken),
            done => progress?.Report(done)
        );
    }

    private static Design Prepare(TomographyData data, ReconstructionOptions options)
    {
        var design = new Design(data.Rows, options.Spam);
        KrausSensing.RequireSupported(design);
        return design;
    }

    internal static Reconstruction Solve(
        TomographyData data,
        Design design,
        ReconstructionOptions options,
        OpenedDevice device,
        IProgress<SolveProgress>? progress,
        CancellationToken cancellationToken
    )
    {
        var monitor = new SolveMonitor(options.MaxIterations, options.TimeLimit, progress, cancellationToken);
        string? calibrationWarning = options.Spam?.Warning;
        if (options.Spam is { IsCalibrated: true } calibrated && data.Scheme == Scheme.Process)
        {
            options = options with { Spam = new ThermalShare(data, calibrated, options, device, monitor).Choose() };
            design = new Design(data.Rows, options.Spam);
        }

        var estimate =
            options.Estimator == Estimator.Lasso
                ? LassoEstimator.Run(data, design, options, device, monitor)
                : RobustEstimator.Run(data, design, options, device, monitor);
        string?[] warnings =
        [
            StoppedWarning(monitor.Stopped),
            .. Coverage.Warnings(design),
            Coverage.NoSignal(data, design, estimate),
            .. estimate.Warnings,
            .. RowClusters.Warnings(data, estimate.Flagged),
            calibrationWarning,
            device.Warning,
            .. data.Notes,
        ];
        return new Reconstruction(data, options, estimate, monitor, device, [.. warnings.OfType<string>()]);
    }

    private static string? StoppedWarning(SolveStatus? status)
    {
        string? cause = status switch
        {
            SolveStatus.Cancelled => "was cancelled",
            SolveStatus.TimeLimit => "reached its time limit",
            SolveStatus.IterationLimit => "reached its iteration limit",
            _ => null,
        };
        return cause is null
            ? null
            : $"The solve {cause} before it converged. The result is physical, but only the best so far.";
    }
}
