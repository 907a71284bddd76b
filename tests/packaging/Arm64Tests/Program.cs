using System.Reflection;
using System.Runtime.InteropServices;
using System.Security;
using NUnit.Framework.Api;
using NUnit.Framework.Interfaces;
using NUnit.Framework.Internal;

// Runs the tests whose full names match a regular expression, or all of them.
Console.WriteLine($"Running on {RuntimeInformation.ProcessArchitecture}.");
var runner = new NUnitTestAssemblyRunner(new DefaultTestAssemblyBuilder());
runner.Load(Assembly.Load("MimoVae.Inference.Tests"), new Dictionary<string, object>());
TestFilter filter = args is [var pattern]
    ? TestFilter.FromXml($"<filter><test re='1'>{SecurityElement.Escape(pattern)}</test></filter>")
    : TestFilter.Empty;

ITestResult result = runner.Run(new Reporter(Console.Out), filter);
Console.WriteLine($"{result.PassCount} passed, {result.FailCount} failed, {result.SkipCount} skipped");
return result.FailCount == 0 && result.PassCount > 0 ? 0 : 1;

/// <summary>Prints each test's outcome as it ends, since the emulator is slow.</summary>
internal sealed class Reporter(TextWriter output) : ITestListener
{
    public void TestFinished(ITestResult result)
    {
        if (!result.Test.IsSuite)
        {
            output.WriteLine($"{result.ResultState} {result.FullName} {result.Message}");
        }
    }

    public void TestStarted(ITest test)
    {
    }

    public void TestOutput(TestOutput output)
    {
    }

    public void SendMessage(TestMessage message)
    {
    }
}
