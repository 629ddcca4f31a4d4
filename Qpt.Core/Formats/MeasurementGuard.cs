using System.Text;
using System.Text.RegularExpressions;

namespace Qpt.Formats;

/// <summary>Keeps a copy of any file that may hold measurements before it is replaced.</summary>
/// <remarks>
/// Data comes in too many shapes to recognise, and a file that our readers refuse is still somebody's night in the lab.
/// So a file is kept unless it is plainly something that this program writes and can write again.
/// </remarks>
internal static partial class MeasurementGuard
{
    private const int Glance = 4096;

    /// <summary>Writes the file; returns the name of the old one's copy, if one was needed.</summary>
    public static string? Replace(string path, Action<string> write)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(write);

        // A save inside another call of this finds the copy made already.
        if (!File.Exists(path) || FileIdentity.IsStream(path) || IsOurs(path) || IsKept(FileIdentity.Resolve(path)))
        {
            write(path);
            return null;
        }

        string target = FileIdentity.Resolve(path);
        string copy = Names(target).First(name => !Path.Exists(name));
        AtomicFile.WriteUnguarded(copy, stream =>
        {
            using var old = new FileStream(target, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            old.CopyTo(stream);
        });
        try
        {
            write(path);
        }
        finally
        {
            // A write that failed, or changed nothing, has lost nothing.
            if (AreSame(copy, target))
                File.Delete(copy);
        }

        return File.Exists(copy) ? copy : null;
    }

    private static bool IsKept(string path) =>
        Names(path).TakeWhile(File.Exists).LastOrDefault() is { } last && AreSame(last, path);

    private static IEnumerable<string> Names(string path) =>
        Enumerable
            .Range(1, int.MaxValue - 1)
            .Select(number =>
                Path.ChangeExtension(path, null) + (number == 1 ? ".old" : $".old{number}") + Path.GetExtension(path)
            );

    private static bool AreSame(string first, string second) =>
        new FileInfo(first).Length == new FileInfo(second).Length
        && File.ReadAllBytes(first).AsSpan().SequenceEqual(File.ReadAllBytes(second));

    private static bool IsOurs(string path)
    {
        using var reader = new StreamReader(
            new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite),
            Encoding.Latin1
        );
        char[] start = new char[Glance];
        string text = new(start, 0, reader.ReadBlock(start));
        if (text.Length == 0 || Output().IsMatch(text))
            return true;

        // A plan is ours until somebody enters a count, which may be anywhere in it.
        if (PlanHeader().Match(text) is not { Success: true } header)
            return false;
        int commas = header.ValueSpan.Count(',');
        return (text[header.Length..] + reader.ReadToEnd())
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .All(line =>
                EmptyPlanLine().Match(line) is { Success: true } empty
                && empty.Groups["repeats"].Success == header.Groups["repeats"].Success
                && line.AsSpan().Count(',') == commas
            );
    }

    /// <summary>
    /// The starts of a result or a channel, a plan's circuit, a report, a plot, a complex matrix, and a sweep's table.
    /// </summary>
    [GeneratedRegex(
        @"\A(?:(?:\[\r?\n  )?\{\r?\n +""formatVersion"":|OPENQASM.*\n.*\n// prep |"
            + @"<!DOCTYPE html>|\x89PNG|<\?xml[^>]*>\s*<svg|"
            + @"\x93NUMPY[\s\S]{4}\{'descr': '<c16'|"
            + @"(?:operator,)?row,column,real,imag\n|estimator,configurations,runs,)"
    )]
    private static partial Regex Output();

    [GeneratedRegex(
        @"\A(?:(?:(?:prep,)?(?:meas|pauli)|system,ancilla)(?<repeats>,repeats)?,counts|"
            + @"(?:prep,)?basis(?<repeats>,repeats)?(?:,[01]+)+),shots\n"
    )]
    private static partial Regex PlanHeader();

    [GeneratedRegex(@"\A(?:[A-Z]+,)+(?<repeats>[0-9]+,)?,+[0-9]+\z")]
    private static partial Regex EmptyPlanLine();
}
