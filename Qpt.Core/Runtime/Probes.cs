using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Qpt.Kernels.Cpu;
using Qpt.Kernels.Ilgpu;

namespace Qpt.Runtime;

/// <summary>A card beside one core of this machine.</summary>
/// <param name="StartSeconds">What it took to compile and check its kernels.</param>
/// <param name="Card">Its speed.</param>
/// <param name="Core">The core's.</param>
internal sealed record Probe(double StartSeconds, Speed Card, Speed Core)
{
    /// <exception cref="DeviceFaultException">The card cannot be used.</exception>
    public static Probe Of(AcceleratorEntry entry)
    {
        long start = Stopwatch.GetTimestamp();
        if ((entry.Problem ?? entry.SelfCheckFailure()) is { } failure)
            throw new DeviceFaultException(failure);

        // Nearly all of the card's first probe is compiling, and only the second counts.
        using var device = entry.Open();
        Speed.Of(device);
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;

        // An earlier job may have done the compiling, which the next process must do again.
        entry.Shared?.Use(session => seconds = Math.Max(seconds, session.CompileSeconds));
        using var core = new CpuDevice(1);
        return new(seconds, Speed.Of(device), Speed.Of(core));
    }
}

/// <summary>Remembers each card's probe, in a file for that card, driver, machine and version.</summary>
/// <param name="folder">Where. A file that cannot be read or written only costs another probe.</param>
/// <param name="measure">Makes a probe.</param>
internal sealed class Probes(string folder, Func<AcceleratorEntry, Probe> measure)
{
    public static Probes OfUser
    {
        get
        {
            string home = Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            );
            return new(Path.Combine(home.Length > 0 ? home : Path.GetTempPath(), "QptGpu"), Probe.Of);
        }
    }

    public Probe? Recall(AcceleratorEntry entry)
    {
        static bool IsSound(Speed? speed) =>
            speed is { Step: > 0, General: > 0, DoubleProducts: > 0, FloatProducts: > 0 };
        try
        {
            var probe = JsonSerializer.Deserialize<Probe>(File.ReadAllText(PathOf(entry)));
            return probe is { StartSeconds: >= 0 } && IsSound(probe.Card) && IsSound(probe.Core) ? probe : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or JsonException)
        {
            return null;
        }
    }

    public Probe Measure(AcceleratorEntry entry)
    {
        var probe = measure(entry);
        try
        {
            // Half a file does not parse, so it needs no atomic write.
            Directory.CreateDirectory(folder);
            File.WriteAllText(PathOf(entry), JsonSerializer.Serialize(probe));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The home folder of a cluster's node is often read-only.
        }

        return probe;
    }

    /// <summary>Machines with other processors may share a home folder.</summary>
    private string PathOf(AcceleratorEntry entry)
    {
        var build = typeof(Speed).Module.ModuleVersionId;
        string key = $"{entry.Backend} {entry.Name} {entry.Driver} {Environment.MachineName} {build}";
        return Path.Combine(
            folder,
            $"probe-{Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(key)), 0, 8)}.json"
        );
    }
}
