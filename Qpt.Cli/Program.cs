using System.Runtime.InteropServices;
using Qpt.Cli;

// The first signal asks for the best result so far; a second one ends the process as usual.
using var cancellation = new CancellationTokenSource();
void Interrupt(PosixSignalContext context)
{
    context.Cancel = !cancellation.IsCancellationRequested;
    cancellation.Cancel();
}

using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
bool isInteractive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
return Application.Run(args, new Terminal(Console.Out, Console.Error, isInteractive, cancellation.Token));
