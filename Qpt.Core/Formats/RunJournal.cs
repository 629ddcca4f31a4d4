using System.Collections.Concurrent;
using System.Text;
using Qpt.Experiments;

namespace Qpt.Formats;

/// <summary>
/// The finished runs of sweeps, in files that are only ever appended to. A line that a crash cut short is ignored.
/// </summary>
/// <remarks>
/// Each shard has a file of its own, since appending to one from many machines is not safe on a cluster's disks.
/// </remarks>
internal sealed class RunJournal : IDisposable
{
    private const string Header = "qpt runs 1: curve,configurations,run,fidelity,mse,warned,converged";

    private readonly ConcurrentDictionary<RunKey, RunResult> results = [];
    private readonly Stream file = Stream.Null;
    private readonly Lock gate = new();

    /// <param name="path">The main file; null keeps the runs in memory alone.</param>
    /// <param name="shard">The shard whose file is written, if any. All of them are read.</param>
    public RunJournal(string? path, int? shard)
    {
        if (path is null)
            return;

        string Of(string part) => $"{Path.ChangeExtension(path, null)}.shard-{part}{Path.GetExtension(path)}";
        string own = shard is { } index ? Of(index.ToString(CultureInfo.InvariantCulture)) : path;
        if (!File.Exists(own))
            AtomicFile.WriteText(own, writer => writer.WriteLine(Header));
        foreach (
            string other in Directory
                .GetFiles(Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".", Path.GetFileName(Of("*")))
                .Append(path)
                .Where(File.Exists)
        )
            Read(other);

        bool endsLine = TextFile.ReadBytes(own) is [.., (byte)'\n'];
        file = new FileStream(own, FileMode.Append, FileAccess.Write, FileShare.Read, bufferSize: 0);
        file.Write(endsLine ? [] : "\n"u8);
    }

    public RunResult? Find(RunKey key) => results.GetValueOrDefault(key);

    public void Add(RunKey key, RunResult result)
    {
        results[key] = result;
        string line = Messages.Invariant(
            $"{key.Curve},{key.Configurations},{key.Run},{result.Fidelity:R},{result.Mse:R},"
                + $"{(result.Warned ? 1 : 0)},{(result.Converged ? 1 : 0)}\n"
        );
        lock (gate)
            file.Write(Encoding.ASCII.GetBytes(line));
    }

    public void Dispose() => file.Dispose();

    private void Read(string path)
    {
        using var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        InvalidInputException.ThrowIf(
            reader.ReadLine() != Header,
            $"{path}, line 1: This is not a list of runs that this release can read. Move it, or choose another output."
        );
        while (reader.ReadLine() is { } line)
        {
            if (
                line.Split(',')
                is not [var curve, var size, var run, var fidelity, var mse, var warned, ("0" or "1") and var converged]
            )
                continue;

            double[] numbers = Array.ConvertAll([size, run, fidelity, mse], cell =>
                double.TryParse(cell, CultureInfo.InvariantCulture, out double number) ? number : double.NaN
            );
            if (Array.TrueForAll(numbers, double.IsFinite))
                results[new RunKey(curve, (int)numbers[0], (int)numbers[1])] = new RunResult(
                    numbers[2],
                    numbers[3],
                    warned == "1",
                    converged == "1"
                );
        }
    }
}
