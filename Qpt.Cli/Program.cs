using System.Runtime.InteropServices;
using Qpt.Cli;

WarmUp.Start(args);
using var cancellation = new CancellationTokenSource();
bool isInteractive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
var terminal = new Terminal(Console.Out, Console.Error, isInteractive, cancellation.Token);

// Once there is work to save, the first signal asks for the best result so far. Any other ends the process as usual.
void Interrupt(PosixSignalContext context)
{
    context.Cancel = terminal.HasStartedWork && !cancellation.IsCancellationRequested;
    cancellation.Cancel();
}

using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
return Application.Run(args, terminal);
