using Qpt.Estimators;
using Qpt.Formats;
using Qpt.Jobs;

namespace Qpt;

/// <summary>
/// Recovers a channel or a state, and the corruption of its data, together. Concurrent calls are safe.
/// </summary>
public static class Tomography
{
    /// <summary>The version of this library, as result files give it.</summary>
    public static string Version => ResultFile.Version;

    /// <summary>Reconstructs from one data set.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="options">Null for the robust estimator, with its posterior, on the best device.</param>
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
        return Pipeline.Run(data, options ?? new ReconstructionOptions(), progress, cancellationToken);
    }

    /// <summary>
    /// Reconstructs from many data sets as one batch, which gives more solves a second than one after another.
    /// </summary>
    /// <param name="data">The data sets.</param>
    /// <param name="options">
    /// The options of every solve. On a CPU, <see cref="ReconstructionOptions.Threads"/> is the number that run at
    /// once.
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
        Array.ForEach(sets, set => ArgumentNullException.ThrowIfNull(set, nameof(data)));
        options ??= new ReconstructionOptions();
        var each = options with { Threads = Math.Max(1, options.ThreadCount / Math.Max(1, sets.Length)) };
        Array.ForEach(sets, options.Validate);
        var problems = Array.ConvertAll(sets, set => Pipeline.Pose(set, each));
        var workload = Workload.OfBatch(Array.ConvertAll(problems, problem => each.Workload(problem.Design)));

        Reconstruction Solve(OpenedDevice member, int index) =>
            Pipeline.Run(new FitRun(problems[index], member, each.Monitor(null, cancellationToken)));

        // After a fall-back to the CPU the solves start again, and progress waits for them to catch up.
        int most = 0;
        return DeviceChoice.Run(options.Device, workload, options.ThreadCount, device =>
            device.Batch(sets.Length, workload.Bytes, Solve, done => progress?.Report(most = Math.Max(most, done)))
        );
    }
}
