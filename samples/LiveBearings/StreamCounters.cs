using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using MimoVae.IO;

namespace LiveBearings;

/// <summary>
/// Listens to the library's metrics, as OpenTelemetry or dotnet-counters would. It keeps each counter's total and the
/// latest latency.
/// </summary>
internal sealed class StreamCounters : IDisposable
{
    private readonly ConcurrentDictionary<string, double> _values = [];
    private readonly MeterListener _listener = new();

    public StreamCounters()
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter.Name == CaptureStream.MeterName)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<long>(
            (instrument, count, _, _) => _values.AddOrUpdate(instrument.Name, count, (_, total) => total + count));
        _listener.SetMeasurementEventCallback<double>((instrument, seconds, _, _) => _values[instrument.Name] = seconds);
        _listener.Start();
    }

    /// <summary>The values by their instruments' names.</summary>
    public Dictionary<string, double> Read() => new(_values.ToArray());

    public void Dispose() => _listener.Dispose();
}
