namespace MimoVae.IO;

/// <summary>Asks a KrakenSDR's data server for one frame after another.</summary>
internal static class KrakenClient
{
    public const int DefaultPort = 5000;

    public static readonly TimeSpan DefaultTimeout = TimeSpan.FromSeconds(10);

    /// <summary>Returns when the server closes the connection.</summary>
    public static void Converse(Connection connection, KrakenDecoder decoder, string source)
    {
        var reader = new KrakenReader(connection.Bytes, connection.HasDataWithin);
        connection.Farewell = "q"u8.ToArray();
        connection.Send("streaming"u8);
        while (decoder.ReadFrame(reader, source))
        {
            // A request must wait for the last reply, and bytes that are left over show that it has not ended.
            if (connection.Bytes.Span.IsEmpty && !connection.Bytes.HasEnded)
            {
                connection.Send("IQDownload"u8);
            }
        }
    }
}
