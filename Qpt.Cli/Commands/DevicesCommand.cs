using System.Runtime.InteropServices;

namespace Qpt.Cli;

/// <summary><c>qpt devices</c>: what can compute here, why the rest cannot, and how fast each is.</summary>
internal sealed class DevicesCommand(Command command, Terminal terminal)
{
    private readonly Option<bool> test = command.Switch(
        "--test",
        "Check every operation on each device against the CPU, and time it."
    );
    private readonly Option<bool> benchmark = command.Switch(
        "--benchmark",
        "Run whole jobs on the CPU and on each accelerator, compare their answers, and time them. It takes minutes."
    );
    private readonly Option<string?> job = command.Text(
        "--job",
        "NAME",
        $"Benchmark only this one of: {string.Join(", ", JobNames)}."
    );
    private readonly Option<bool> small = command.Switch("--small", "Benchmark jobs that take only seconds.");
    private readonly Option<DeviceKind> only = command.Choice<DeviceKind>(
        "--device",
        "Try only this kind, beside the CPU; auto tries all."
    );

    private static string[] JobNames => [.. RaceJob.All(isSmall: true).Select(job => job.Name), DeviceRace.Products];

    public int Run(ParseResult parsed)
    {
        var (name, kind) = (parsed.GetValue(job), parsed.GetValue(only));
        if (name is not null && !JobNames.Contains(name))
            throw new InvalidInputException($"--job takes one of {string.Join(", ", JobNames)}, not '{name}'.");
        if ((name is not null || parsed.GetValue(small)) && !parsed.GetValue(benchmark))
            throw new InvalidInputException("--job and --small need --benchmark.");
        DeviceInfo[] devices =
        [
            .. DeviceInfo
                .List()
                .Where(device => kind == DeviceKind.Auto || device.Kind == kind || device.Kind == DeviceKind.Cpu),
        ];
        terminal.Output.WriteLine(
            $"QptGpu {Tomography.Version}; {RuntimeInformation.FrameworkDescription}; "
                + $"{RuntimeInformation.OSDescription}; {Environment.ProcessorCount} processors\n"
        );
        terminal.Table([
            ["Device", "Name", "Driver", "Memory", "Doubles", "Status"],
            .. devices.Select(Describe),
        ]);
        DeviceInfo[] usable = [.. devices.Where(device => device.Problem is null)];
        bool isSound = kind == DeviceKind.Auto || usable.Any(device => device.Kind == kind);
        foreach (var device in parsed.GetValue(test) ? usable : [])
            isSound &= Test(terminal, device);
        if (parsed.GetValue(benchmark))
        {
            var race = new DeviceRace(terminal, [.. usable.Where(device => device.Kind != DeviceKind.IlgpuCpu)]);
            var jobs = Array.FindAll(RaceJob.All(parsed.GetValue(small)), job => name is null || job.Name == name);
            isSound &= race.Run(jobs, timesProducts: name is null or DeviceRace.Products);
        }

        return !isSound ? Exit.Failed
            : terminal.Cancellation.IsCancellationRequested ? Exit.Stopped
            : Exit.Done;
    }

    private static string[] Describe(DeviceInfo device)
    {
        if (device.Name.Length == 0)
            return [EnumNames.Of(device.Kind), "-", "-", "-", "-", device.Problem ?? ""];

        string use = device.IsGpu || device.Kind == DeviceKind.Cpu ? "usable" : "usable by name; auto prefers cpu";
        return
        [
            EnumNames.Of(device.Kind),
            device.Name,
            device.Driver.Length > 0 ? device.Driver : "-",
            $"{device.Memory / 1e6:N0} MB",
            device.HasDoubles ? "yes" : "no",
            device.Problem ?? use,
        ];
    }

    /// <summary>Whether it passes.</summary>
    internal static bool Test(Terminal terminal, DeviceInfo info)
    {
        string? failure = info.Test();
        IReadOnlyList<(string Name, bool, double Error, TimeSpan Time)> runs = [];
        try
        {
            runs = failure is null ? info.TimeOperations() : [];
        }
        catch (DeviceException error)
        {
            failure = error.Message;
        }

        string passed = info.Kind == DeviceKind.Cpu ? "the reference" : "passed the self-check";
        terminal.Output.WriteLine(
            $"\n{EnumNames.Of(info.Kind)}, {Terminal.Printable($"{info.Name}: {failure ?? passed}")}"
        );
        if (failure is not null)
            return false;

        string[] Line(string name, IEnumerable<(string, bool, double Error, TimeSpan Time)> runs) =>
            [
                $"  {name}",
                .. runs.SelectMany(run => new[] { $"{run.Error:0.0e0}", $"{run.Time.TotalMilliseconds:F3}" }),
                "",
                "",
            ];
        terminal.Table([
            ["  At order 64", "Error", "ms", "Error of floats", "ms"],
            .. runs.GroupBy(run => run.Name, Line).Select(line => line[..5]),
        ]);
        return true;
    }
}
