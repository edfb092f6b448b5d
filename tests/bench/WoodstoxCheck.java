import com.ctc.wstx.api.ReaderConfig;
import com.ctc.wstx.stax.WstxInputFactory;
import java.io.File;
import javax.xml.stream.XMLStreamException;
import org.codehaus.stax2.XMLStreamReader2;

/** Exits 0 if Woodstox finds the named file valid, and 1 if not. It opens no URL. */
public final class WoodstoxCheck {
    private static WstxInputFactory validatingFactory() {
        WstxInputFactory factory = new WstxInputFactory();
        ReaderConfig config = factory.getConfig();
        config.doValidateWithDTD(true);
        config.doSupportNamespaces(false);
        // The default caps refuse deep documents and those with many references.
        config.setMaxElementDepth(Integer.MAX_VALUE);
        config.setMaxEntityCount(Long.MAX_VALUE);
        factory.setXMLResolver((publicId, systemId, base, namespace) -> {
            if (systemId.matches("(?i)(?!file:///)[a-z]+://.*")) {
                throw new XMLStreamException("not a local file: " + systemId);
            }
            return null;
        });
        return factory;
    }

    public static void main(String[] args) {
        try {
            XMLStreamReader2 in = validatingFactory().createXMLStreamReader(new File(args[0]));
            while (in.next() != XMLStreamReader2.END_DOCUMENT) {
                // Woodstox validates as it goes.
            }
        } catch (XMLStreamException e) {
            System.err.println(e.getMessage());
            System.exit(1);
        }
    }
}
