using Qpt.Experiments;
using Qpt.Formats;

namespace Qpt;

/// <summary>How well an experiment recovers a known channel or state, against its number of settings.</summary>
public sealed class Sweep
{
    private Sweep(string name, IReadOnlyList<SweepPoint> points, int finished, int total) =>
        (Name, Points, Finished, Total) = (name, points, finished, total);

    /// <summary>The points in ascending order of size; none after a shard, or a sweep that was cancelled.</summary>
    public IReadOnlyList<SweepPoint> Points { get; }

    /// <summary>The runs that are done, earlier ones included, of the <see cref="Total"/>.</summary>
    public int Finished { get; }

    /// <summary>The runs of the sweep, or of its shard.</summary>
    public int Total { get; }

    /// <summary>What tables and plots call it.</summary>
    public string Name { get; }

    /// <summary>Does the runs that its journal does not hold yet, as one batch.</summary>
    /// <param name="truth">What is simulated.</param>
    /// <param name="options">The study.</param>
    /// <param name="progress">Receives the number of runs that are done, and of all.</param>
    /// <param name="cancellationToken">Ends the sweep early. The runs that finished are kept.</param>
    /// <exception cref="InvalidInputException">
    /// An option is out of range, or the journal is some other file.
    /// </exception>
    public static Sweep Run(
        Channel truth,
        SweepOptions options,
        IProgress<(int Finished, int Total)>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(truth);
        return Run(truth.Factor, truth.SuccessProbability, options, progress, cancellationToken);
    }

    /// <summary>
    /// As <see cref="Run(Channel, SweepOptions, IProgress{ValueTuple{int, int}}, CancellationToken)"/>, for state
    /// tomography.
    /// </summary>
    public static Sweep RunState(
        QuantumState truth,
        SweepOptions options,
        IProgress<(int Finished, int Total)>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(truth);
        return Run(truth.Factor, 1, options, progress, cancellationToken);
    }

    /// <summary>Writes the points atomically as CSV.</summary>
    public void Save(string path) => SaveAll(path, [this]);

    /// <summary>Writes the points of several sweeps atomically, as one CSV table.</summary>
    public static void SaveAll(string path, IEnumerable<Sweep> sweeps) =>
        SweepTable.Write(path, sweeps.Select(sweep => (sweep.Name, sweep.Points)));

    private static Sweep Run(
        ChoiFactor truth,
        double success,
        SweepOptions options,
        IProgress<(int, int)>? progress,
        CancellationToken cancellationToken
    )
    {
        ArgumentNullException.ThrowIfNull(options);
        options.Validate();
        options.Reconstruction.ValidateRanges();
        var experiment = new SweepExperiment(truth, success, options);
        var workloads = options.Configurations.Distinct().ToDictionary(size => size, experiment.Workload);
        string fingerprint = experiment.Fingerprint(ResultFile.Version);
        RunKey[] keys =
        [
            .. from size in workloads.Keys.Order()
            from run in Enumerable.Range(0, options.Runs)
            select new RunKey(fingerprint, size, run),
        ];

        // Each sweep deals from another shard first, so that many short ones still spread evenly.
        if (options.Shard is var (shard, shards))
            keys = [.. keys.Where((_, index) => (index + Convert.ToInt32(fingerprint[..6], 16)) % shards == shard)];

        using var journal = new RunJournal(options.Journal, options.Shard?.Index);
        RunKey[] Due() => Array.FindAll(keys, key => journal.Find(key) is null);
        var workload = Workload.OfBatch(Array.ConvertAll(Due(), key => workloads[key.Configurations]));

        // After a fall-back to the CPU, only what is still due runs again.
        int RunDue(OpenedDevice device)
        {
            var due = Due();
            bool RunOne(OpenedDevice member, int index)
            {
                var result = experiment.Run(due[index], member, cancellationToken);
                if (result is not null)
                    journal.Add(due[index], result);
                return result is not null;
            }

            int before = keys.Length - due.Length;
            return before
                + device
                    .Batch(due.Length, workload.Bytes, RunOne, done => progress?.Report((before + done, keys.Length)))
                    .Count(isDone => isDone);
        }

        int finished = DeviceChoice.Run(
            options.Reconstruction.Device,
            workload,
            options.Reconstruction.ThreadCount,
            RunDue
        );
        SweepPoint[] points =
            finished < keys.Length || options.Shard is not null
                ? []
                :
                [
                    .. keys.Chunk(options.Runs)
                        .Select(runs => new SweepPoint(
                            runs[0].Configurations,
                            [.. runs.Select(journal.Find).OfType<RunResult>()]
                        )),
                ];
        return new Sweep(options.Name ?? EnumNames.Of(options.Reconstruction.Estimator), points, finished, keys.Length);
    }
}
