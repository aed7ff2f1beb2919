// The palette lists the nodes in this order.
import "../camera/editor";
import "../snapshot/editor";
import "../stream/editor";
import "../record/editor";
import "../lamp/editor";
import "../servo/editor";
import "../settings/editor";
import "../events/editor";
