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
        "Time whole jobs on the CPU and on each accelerator. It takes a few minutes."
    );

    public int Run(ParseResult parsed)
    {
        var devices = DeviceInfo.List();
        terminal.Output.WriteLine(
            $"QptGpu {Tomography.Version}; {RuntimeInformation.FrameworkDescription}; "
                + $"{RuntimeInformation.OSDescription}; {Environment.ProcessorCount} processors\n"
        );
        terminal.Table([
            ["Device", "Name", "Memory", "Doubles", "Status"],
            .. devices.Select(Describe),
        ]);
        DeviceInfo[] usable = [.. devices.Where(device => device.Problem is null)];
        int failures = parsed.GetValue(test) ? usable.Count(device => !Test(device)) : 0;
        if (parsed.GetValue(benchmark))
            DeviceRace.Run(
                terminal,
                [.. usable.Select(device => device.Kind).Distinct().Except([DeviceKind.IlgpuCpu])]
            );
        return failures > 0 ? Exit.Failed : Exit.Done;
    }

    private static string[] Describe(DeviceInfo device)
    {
        if (device.Name.Length == 0)
            return [EnumNames.Of(device.Kind), "-", "-", "-", device.Problem ?? ""];

        string use = device.IsGpu || device.Kind == DeviceKind.Cpu ? "usable" : "usable by name; auto prefers cpu";
        return
        [
            EnumNames.Of(device.Kind),
            device.Name,
            $"{device.Memory / 1e6:N0} MB",
            device.HasDoubles ? "yes" : "no",
            device.Problem ?? use,
        ];
    }

    private bool Test(DeviceInfo info)
    {
        string? failure = info.Test();
        terminal.Output.WriteLine(
            info.Kind == DeviceKind.Cpu
                ? "\ncpu: the reference"
                : $"\n{EnumNames.Of(info.Kind)}, {info.Name}: {failure ?? "passed the self-check"}"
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
            .. info.TimeOperations().GroupBy(run => run.Name, Line).Select(line => line[..5]),
        ]);
        return true;
    }
}
