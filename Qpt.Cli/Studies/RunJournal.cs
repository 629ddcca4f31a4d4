using System.Collections.Concurrent;
using System.Globalization;
using System.Text;
using Qpt.Formats;
using Qpt.Numerics;

namespace Qpt.Cli;

internal readonly record struct RunKey(string Curve, int Configurations, int Run);

internal sealed record RunResult(double Fidelity, double Mse, bool Warned, bool Converged);

/// <summary>
/// The finished runs of sweeps, in a file that is only ever appended to. A line that a crash cut short is ignored.
/// </summary>
internal sealed class RunJournal : IDisposable
{
    private const string Header = "qpt runs 1: curve,configurations,run,fidelity,mse,warned,converged";

    private readonly ConcurrentDictionary<RunKey, RunResult> results = [];
    private readonly FileStream file;
    private readonly Lock gate = new();

    public RunJournal(string path)
    {
        if (!File.Exists(path))
            AtomicFile.WriteText(path, writer => writer.WriteLine(Header));
        string text = File.ReadAllText(path);
        string[] lines = text.Split('\n', StringSplitOptions.TrimEntries);
        InvalidInputException.ThrowIf(
            lines[0] != Header,
            $"{path}, line 1: This is not a list of runs that this release can read. Move it, or choose another output."
        );
        foreach (string line in lines)
        {
            if (
                line.Split(',')
                    is [
                        var curve,
                        var size,
                        var run,
                        var fidelity,
                        var mse,
                        ("0" or "1")
                        and var warned,
                        ("0" or "1")
                        and var converged,
                    ]
                && int.TryParse(size, CultureInfo.InvariantCulture, out int m)
                && int.TryParse(run, CultureInfo.InvariantCulture, out int index)
                && double.TryParse(fidelity, CultureInfo.InvariantCulture, out double f)
                && double.TryParse(mse, CultureInfo.InvariantCulture, out double error)
            )
            {
                results[new RunKey(curve, m, index)] = new RunResult(f, error, warned == "1", converged == "1");
            }
        }

        file = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.None, bufferSize: 0);
        file.Write(text.EndsWith('\n') ? [] : "\n"u8);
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
}
