using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Qpt.Formats;
using Qpt.Formats.Tables;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Numerics;
using Qpt.Runtime;

namespace Qpt.Cli;

/// <summary><c>qpt devices</c>: what can compute here, why the rest cannot, and how fast each is.</summary>
internal static class DevicesCommand
{
    private const int TimedSize = 64;
    private const int Repeats = 3;

    public static Command Create(Terminal terminal)
    {
        var test = Flags.Switch("--test", "Check every operation on each device against the CPU, and time it.");
        var benchmark = Flags.Switch(
            "--benchmark",
            "Time whole jobs on the CPU and on each accelerator. It takes a few minutes."
        );
        var command = new Command("devices", "List the devices.") { test, benchmark };
        command.SetAction(parsed =>
        {
            var devices = DeviceInfo.List();
            terminal.Output.WriteLine(
                $"QptGpu {ResultFile.Version}; {RuntimeInformation.FrameworkDescription}; "
                    + $"{RuntimeInformation.OSDescription}; {Environment.ProcessorCount} processors\n"
            );
            terminal.Table([
                ["Device", "Name", "Memory", "Doubles", "Status"],
                .. devices.Select(Describe),
            ]);
            DeviceInfo[] usable = [.. devices.Where(device => device.Problem is null)];
            int failures = parsed.GetValue(test) ? usable.Count(device => !Test(terminal, device)) : 0;
            if (parsed.GetValue(benchmark))
                DeviceRace.Run(
                    terminal,
                    [.. usable.Select(device => device.Kind).Distinct().Except([DeviceKind.IlgpuCpu])]
                );
            return failures > 0 ? Exit.Failed : Exit.Done;
        });
        return command;
    }

    private static string[] Describe(DeviceInfo device)
    {
        if (device.Name.Length == 0)
            return [Names.Of(device.Kind), "-", "-", "-", device.Problem ?? ""];

        string use = device.IsGpu || device.Kind == DeviceKind.Cpu ? "usable" : "usable by name; auto prefers cpu";
        return
        [
            Names.Of(device.Kind),
            device.Name,
            Workload.Describe(device.Memory),
            device.Entry is { HasDoubles: false } ? "no" : "yes",
            device.Problem ?? use,
        ];
    }

    private static bool Test(Terminal terminal, DeviceInfo info)
    {
        string? failure = info.Test();
        terminal.Output.WriteLine(
            info.Entry is null
                ? "\ncpu: the reference"
                : $"\n{Names.Of(info.Kind)}, {info.Name}: {failure ?? "passed the self-check"}"
        );
        if (failure is not null)
            return false;

        using var device = info.Entry?.Open() ?? new CpuDevice(Environment.ProcessorCount);
        string[] Measure(string name, Precision precision)
        {
            double error = SelfCheck.Error(device, name, TimedSize, precision);
            using var workspace = new Workspace(device, precision);
            var operation = SampleOperations.Create(workspace, name, TimedSize);
            long start = Stopwatch.GetTimestamp();
            for (int repeat = 0; repeat < Repeats; repeat++)
                operation.RunAndWait(device);
            return [$"{error:0.0e0}", $"{Stopwatch.GetElapsedTime(start).TotalMilliseconds / Repeats:F3}"];
        }

        string[] Line(string name) =>
            [
                $"  {name}",
                .. Measure(name, Precision.Double),
                .. SampleOperations.SinglePrecisionNames.Contains(name) ? Measure(name, Precision.Single) : ["", ""],
            ];

        terminal.Table([
            [$"  At order {TimedSize}", "Error", "ms", "Error of floats", "ms"],
            .. SampleOperations.Names.Select(Line),
        ]);
        return true;
    }
}
